import pinjie
from pinjie.output import pcm16
from pinjie.voice import voice_of_gender
from pinjie_server import reading

TEXT = "他说：“你好。”"


def pcm(server, **body):
    reply = server.speech(**{"input": TEXT, "response_format": "pcm"} | body)
    assert reply.status_code == 200
    return reply.content


def test_a_request_or_a_profile_names_the_dialogues_voice(server, install):
    install("story", "extends: mei\ndialogue: liu\nspeed: 2\npitch: 1\n")
    both = pinjie.load_voice("mei", dialogue="liu")
    assert pcm(server, voice="mei", dialogue="liu") == pcm16(both.say(TEXT).samples) != pcm(server, voice="mei")
    assert pcm(server, voice="story", speed=0.75) == pcm16(both.say(TEXT, speed=1.5, pitch=1).samples)


def test_a_request_can_name_no_path(server, tiny):
    error = server.speech(dialogue=str(tiny)).json()["error"]
    assert (error["code"], error["param"]) == ("voice_not_found", "dialogue")


def test_openais_men_are_a_man_unless_the_model_names_a_voice(server):
    man = pcm(server, voice=voice_of_gender("male", pinjie.load_voice("mei")))
    assert pcm(server, voice="onyx") == man != pcm(server, voice="nova") == pcm(server)
    assert pcm(server, voice="onyx", model="mei") == pcm(server, voice="mei")


def test_the_pauses_of_many_paragraphs_are_not_breaks(voice):
    assert len(reading.read(voice, "好。\n" * 1000)) == 1000
