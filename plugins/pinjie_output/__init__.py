"""From speech to files: audio formats, subtitles and timings, audiobooks and dubbing."""

from pinjie import Register, hookimpl


@hookimpl
def pinjie_writers(register: Register) -> None:
    register("wav", "pinjie_output.uncompressed:Wav")
    register("pcm", "pinjie_output.uncompressed:Pcm")
    register("flac", "pinjie_output.sndfile:Flac")
    register("ogg", "pinjie_output.sndfile:Vorbis")
    register("opus", "pinjie_output.sndfile:Opus")
    register("mp3", "pinjie_output.sndfile:Mp3")
    register("aac", "pinjie_output.aac:Aac")
    register("m4a", "pinjie_output.aac:M4a")
    register("m4b", "pinjie_output.audiobook:M4b")
    register("chapters", "pinjie_output.audiobook:Chapters")
    register("dub", "pinjie_output.dubbing:Dub")
    register("json", "pinjie_output.timings:Json")
    register("srt", "pinjie_output.timings:Srt")
    register("vtt", "pinjie_output.timings:Vtt")
    register("lrc", "pinjie_output.timings:Lrc")
    register("TextGrid", "pinjie_output.timings:TextGrid")
