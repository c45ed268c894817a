"""Encodes sound as AAC in pieces that can be made apart, and joined byte after byte.

Whole AAC files drift when they are joined, because each is padded at both ends. Here every piece
is a run of packets on one grid. Its encoder also hears the sound on either side, so it chooses the
same windows as its neighbours' do where they overlap, and the packets made of that are dropped.
"""

import io

import av

from core.base.arrays import Array

SAMPLE_RATE = 48_000
PACKET_SAMPLES = 1024
_LEAD_PACKETS, _LAG_PACKETS = 100, 3
"""What the encoder needs for its control of the bit rate to settle, and for its look ahead."""


def packets_for(samples: int) -> range:
    """Packet k gives the samples from k * PACKET_SAMPLES. Packet -1 only primes the decoder."""
    return range(-1, -(-samples // PACKET_SAMPLES))


def samples_for(packets: range) -> range:
    """The samples that it takes to encode these packets."""
    return range(
        (packets.start - _LEAD_PACKETS) * PACKET_SAMPLES,
        (packets.stop + _LAG_PACKETS) * PACKET_SAMPLES,
    )


def encode_packets(samples: Array, kbps: int) -> bytes:
    """ADTS, from the float32 mono samples that `samples_for` asks for."""
    kept = range(_LEAD_PACKETS * PACKET_SAMPLES, len(samples) - _LAG_PACKETS * PACKET_SAMPLES)
    frame = av.AudioFrame.from_ndarray(samples[None], format="fltp", layout="mono")
    frame.sample_rate, frame.pts = SAMPLE_RATE, 0
    with av.open(file := io.BytesIO(), "w", "adts") as container:
        stream = container.add_stream("aac", SAMPLE_RATE, {"aac_coder": "fast"}, layout="mono")
        stream.bit_rate = 1000 * kbps
        container.mux([each for each in stream.encode(frame) if each.pts in kept])
    return file.getvalue()
