import json

import numpy as np
import pytest

from pinjie import Bank, PinjieError
from pinjie.bank import Clip, coding, write_bank


@pytest.fixture
def coded(tmp_path):
    """The folder of a coded bank of one vowel that swells, and the parameters that it was coded from."""
    time = np.arange(76800) / 24000
    vowel = sum(np.sin(2 * np.pi * 200 * n * time) / n**2 for n in range(1, 59)) * (0.2 + 0.15 * np.sin(5 * time))
    folder = tmp_path / "bank"
    write_bank(folder, [Clip("a", vowel, np.full(640, 200.0))], rate=24000, keep_audio=False)
    parameters = np.load(folder / "parameters.npy")
    (folder / "parameters.npy").unlink()
    (folder / coding.FILE).write_bytes(coding.encode(parameters))
    manifest = json.loads((folder / "manifest.json").read_bytes()) | {"version": 3, "sound": "coded"}
    (folder / "manifest.json").write_text(json.dumps(manifest | {"id": tmp_path.name.replace("_", "")}))
    return folder, parameters


def test_the_envelope_comes_back_within_a_decibel_from_a_fraction_of_the_bytes(coded):
    folder, parameters = coded
    decoded = Bank(folder).feature("hnm")
    half_db = decoded["envelope"][:-2].astype(int) - parameters["envelope"][:-2]
    assert np.sqrt(np.mean(half_db[:, :70] ** 2)) < 2
    assert np.array_equal(decoded["phase"][2::4], parameters["phase"][2::4])
    assert np.array_equal(decoded["noise"][2::4], parameters["noise"][2::4])
    assert (folder / coding.FILE).stat().st_size < parameters.nbytes / 6


def test_a_coded_bank_has_samples(coded):
    assert Bank(coded[0]).samples(100, 540).std() == pytest.approx(0.16, rel=0.15)


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-5], lambda data: data[:99] + bytes(99) + data[198:], bytes.upper]
)
def test_a_changed_file_is_called_damaged(coded, damage):
    file = coded[0] / coding.FILE
    file.write_bytes(damage(file.read_bytes()))
    with pytest.raises(PinjieError, match=r"damaged \(parameters\.coded"):
        Bank(coded[0]).feature("hnm")
