"""Finds bad units."""


def implausible(take):
    return ""


def mark(takes, labels, clipped, trusted):
    pass
