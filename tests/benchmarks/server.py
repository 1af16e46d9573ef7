"""Loads a `pinjie serve` of its own: statuses, memory, sameness of the audio, and how soon limits refuse.

python tests/benchmarks/server.py [--bank BANK] [--clients 32] [--requests 1000]
"""

import argparse
import hashlib
import http.client
import io
import json
import os
import random
import re
import shutil
import statistics
import subprocess
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import soundfile

SPEECH = "/v1/audio/speech"
PHRASES = ("今天的天气很好", "请到{}号窗口", "一共是{}元", "他们明天去看朋友", "这家银行开了{}天", "前方{}米右转")
FORMATS = ["mp3", "opus", "flac", "wav", "pcm", *(["aac"] if shutil.which("ffmpeg") else [])]
DISTINCT = 200


def call(port, path, body=None):
    """The status, the body, and the seconds until the headers came."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=300)
    start = time.perf_counter()
    connection.request("GET" if body is None else "POST", path, body and json.dumps(body, ensure_ascii=False).encode())
    response = connection.getresponse()
    waited, data = time.perf_counter() - start, response.read()
    connection.close()
    return response.status, data, waited


def requests(chance, costs):
    """Distinct requests in every format, and the page's with moved weights."""
    for n in range(DISTINCT):
        text = "，".join(phrase.format(chance.randrange(1000)) for phrase in chance.sample(PHRASES, 2)) + "。"
        body = {"input": text, "speed": round(chance.uniform(0.8, 1.5), 2)}
        if (kind := n % (len(FORMATS) + 1)) < len(FORMATS):
            yield SPEECH, body | {"response_format": FORMATS[kind]}
        else:
            yield "/page/speak", body | {"weights": {cost["key"]: chance.uniform(0, 3) for cost in costs}}


def heard(port, request):
    status, data, _ = call(port, *request)
    if data.startswith(b"OggS"):  # an Ogg stream has a random serial number, so its samples are compared
        data = soundfile.read(io.BytesIO(data))[0].tobytes()
    return status, hashlib.sha256(data).digest()


def megabytes(pid):
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(pid)])) / 1024


def load(port, pid, clients, count):
    chance, costs = random.Random(0), json.loads(call(port, "/page/about", {"voice": "default"})[1])["costs"]
    warming, distinct = list(requests(chance, costs)), list(requests(chance, costs))
    order = chance.sample([n % DISTINCT for n in range(count)], count)
    with ThreadPoolExecutor(clients) as pool:
        idle = megabytes(pid)
        list(pool.map(lambda request: heard(port, request), warming))
        memory, results, start = [megabytes(pid)], [], time.perf_counter()
        for result in pool.map(lambda n: heard(port, distinct[n]), order):
            results.append(result)
            if len(results) % max(count // 5, 1) == 0:
                memory.append(megabytes(pid))
        together = count / (time.perf_counter() - start)
    start = time.perf_counter()
    alone = [heard(port, request) for request in distinct]
    singly = DISTINCT / (time.perf_counter() - start)
    statuses = Counter(status for status, _ in results)
    same = sum(result == alone[n] for n, result in zip(order, results, strict=True))
    print(f"{clients} clients, {count} requests; statuses: {dict(statuses)}; the same audio as alone: {same}")
    print(f"requests a second: {together:.1f}, {together / singly:.2f} times one client's {singly:.1f}")
    print(f"resident MB: {idle:.1f} at the start, {memory[0]:.1f} after {DISTINCT} other requests to warm up")
    print(f"  after each fifth: {', '.join(f'{m:.1f}' for m in memory[1:])}; ratio {memory[-1] / memory[0]:.3f}")
    return statuses == {200: count} and same == count


def limits(port):
    def timed(path, body=None):
        replies = [call(port, path, body) for _ in range(21)]
        return replies[0][0], statistics.median(waited for *_, waited in replies)

    _, short = timed(SPEECH, {"input": "今天的天气很好。", "response_format": "flac"})
    print(f"one short sentence as flac: {short * 1000:.1f} ms")
    for name, text in {
        "4,097 characters": "好" * 4097,
        "a body over 64 KB": "好" * 22000,
        "SSML 33 levels deep": "<speak>" + "<s>" * 33 + "好" + "</s>" * 33 + "</speak>",
        "a break of 11 s": '<speak>好<break time="11s"/></speak>',
        "2,000 s of breaks": "<speak>" + '<break time="10s"/>' * 200 + "</speak>",
    }.items():
        status, seconds = timed(SPEECH, {"input": text})
        print(f"  {name}: {status} in {seconds * 1000:.1f} ms, {seconds / short:.2f} times that")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bank")
    parser.add_argument("--clients", type=int, default=32)
    parser.add_argument("--requests", type=int, default=1000)
    options = parser.parse_args()
    command = [sys.executable, "-m", "pinjie", "serve", "--port", "0", *(["--bank", options.bank] * bool(options.bank))]
    environment = {name: value for name, value in os.environ.items() if name != "PINJIE_API_KEY"}
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8", env=environment) as server:
        try:
            while not (match := re.match(r"Listening on \S+:(\d+)/ ", line := server.stderr.readline())):
                sys.stderr.write(line or sys.exit("the server did not start"))
            threading.Thread(target=shutil.copyfileobj, args=[server.stderr, sys.stderr], daemon=True).start()
            passed = load(int(match[1]), server.pid, options.clients, options.requests)
            limits(int(match[1]))
        finally:
            server.terminate()
    sys.exit(not passed)


if __name__ == "__main__":
    main()
