description: A casual style in which common words contract (Wu et al.), learned from quick read speech
extends: default
transforms:
  wu-contraction: {strength: 0.5}
