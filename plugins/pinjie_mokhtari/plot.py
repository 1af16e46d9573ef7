"""The paper's Figure 1, for any recording."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pinjie import PinjieError
from pinjie.paths import atomic
from pinjie.signal import FRAME_RATE
from pinjie.signal.cepstra import power_spectra
from pinjie_mokhtari import acoustics, resynthesis, segments, speaker, tract
from pinjie_mokhtari.acoustics import HFE, RATE
from pinjie_mokhtari.analysis import Analysis
from pinjie_mokhtari.segments import Segmentation

_FORMATS = (".png", ".svg", ".pdf")
_USUAL_S, _LONGEST_S = 10, 60
_COLOURS: dict[Segmentation, str] = {"QS": "black", "QAG1": "#009e73", "QAG2": "#cc79a7"}


def save(path: Path, samples: np.ndarray, rate: int, start: float = 0.0, end: float | None = None) -> None:
    """Write `figure` in the format of the path's extension."""
    if path.suffix.lower() not in _FORMATS:
        raise PinjieError(f"cannot tell the format of {path}: end its name with one of {', '.join(_FORMATS)}")
    drawn = figure(samples, rate, start, end)
    with atomic(path) as temporary:
        drawn.savefig(temporary, format=path.suffix[1:].lower())


def figure(samples: np.ndarray, rate: int, start: float = 0.0, end: float | None = None) -> Figure:
    """Six panels from `start` to `end` seconds. The formant regression is fitted on the whole recording."""
    samples, f0 = resynthesis.prepare(samples, rate)
    duration = len(samples) / RATE
    end = min(start + _USUAL_S if end is None else end, duration)
    if not (0 <= start <= end - 0.02 and end - start <= _LONGEST_S):
        raise PinjieError(f"--start and --end must span 0.02 to {_LONGEST_S} s of the recording's {duration:.2f} s")
    power = acoustics.spectra(samples, RATE)
    model = speaker.learn([(power, f0)], float(np.median(f0[f0 > 0])) if f0.any() else 150.0)
    sound = Analysis(acoustics.measure(samples, RATE, power=power), f0, model)
    shown = slice(int(start * FRAME_RATE), math.ceil(end * FRAME_RATE))
    times = np.arange(len(f0))[shown] / FRAME_RATE

    drawn = Figure((min(max(4 * (end - start), 9), 40), 9.5), dpi=90, layout="constrained")
    panels = drawn.subplots(6, sharex=True, height_ratios=[2.2, 1, 1.1, 1.8, 1, 1])
    spectrogram, wave, energy, areas, states, transitions = panels
    excerpt = samples[shown.start * RATE // FRAME_RATE : shown.stop * RATE // FRAME_RATE]
    _spectrogram(spectrogram, excerpt, times, sound.formants[0][shown])
    wave.plot(times[0] + np.arange(len(excerpt)) / RATE, excerpt, color="0.55", linewidth=0.4)
    wave.set(title="Waveform and all boundaries", ylabel="Amplitude")
    energy.plot(times, sound.sonorance[shown], color="black", label="sonorant energy")
    energy.plot(times, sound.frames[shown, HFE], color="#e69f00", linewidth=1, label="higher-frequency energy")
    energy.set(title="Quasi-syllables (QS)", ylabel="dB")
    _areas(areas, sound, shown, times)
    states.plot(times, sound.movement[shown], color="black")
    states.set(title="Articulatory activity and its steady states (QAG1)", ylabel="dB")
    for curve, name, colour in zip(sound.acceleration.T, segments.REGIONS, ("#0072b2", "0.5", "#d55e00"), strict=True):
        transitions.plot(times, curve[shown], color=colour, linewidth=1, label=name)
    transitions.set(title="Transitions (QAG2)", ylabel="dB", xlabel="Seconds", xlim=(start, end))
    runs = [run for run in sound.runs if run[0] < shown.stop and run[1] > shown.start]
    for n, (panel, (name, colour)) in enumerate(zip((energy, states, transitions), _COLOURS.items(), strict=True)):
        cuts = [edge / FRAME_RATE for run in runs for edge in sound.edges(name, *run)]
        panel.vlines(cuts, 0, 1, colour, transform=panel.get_xaxis_transform())
        wave.vlines(cuts, (2 - n) / 3, (3 - n) / 3, colour, transform=wave.get_xaxis_transform(), label=name)
    for panel in panels:
        title = panel.get_title()
        panel.set_title("")
        panel.set_title(title, loc="left", fontsize=10)
    for panel in (wave, energy, transitions):
        panel.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, fontsize=9, borderpad=0)
    return drawn


def _spectrogram(panel: Axes, samples: np.ndarray, times: np.ndarray, formants: np.ndarray) -> None:
    level = 10 * np.log10(power_spectra(np.diff(samples, prepend=0), RATE, 8.5).T + 1e-12)
    top, extent = max(level.max(), -60), (times[0], times[-1], 0, RATE / 2000)
    panel.imshow(level, "Greys", vmin=top - 60, vmax=top, origin="lower", aspect="auto", extent=extent)
    panel.plot(times, formants / 1000, ".", color="#e69f00", markersize=2.5)
    panel.set(title="Spectrogram, with F1 to F4 from the cepstrum", ylabel="kHz", ylim=(0, 5.5))


def _areas(panel: Axes, sound: Analysis, shown: slice, times: np.ndarray) -> None:
    log_areas, length_cm = (values[shown] for values in sound.areas)
    mean_cm, places = float(sound.speaker.length_cm), np.linspace(-0.15, 1.15, 105)
    shapes = tract.aligned(log_areas, length_cm, mean_cm, places)
    shapes[np.abs(places - 0.5) * mean_cm > length_cm[:, None] / 2] = np.nan
    extent = (times[0], times[-1], places[0] * mean_cm, places[-1] * mean_cm)
    panel.imshow(shapes.T, "RdBu", vmin=-1.8, vmax=1.8, origin="lower", aspect="auto", extent=extent)
    for level in (0, mean_cm):
        panel.axhline(level, color="black", linewidth=0.6)
    panel.set(title="Area functions: red is narrow, blue is open", ylabel="cm")
    panel.set_yticks([0, mean_cm], ["glottis 0", f"lips {mean_cm:.1f}"])
