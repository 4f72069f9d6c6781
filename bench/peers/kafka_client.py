"""A client that knows only docs/kafka.md: kafka_client.py (send | read) BROKERS TOPIC.

`send` sends twelve raw frames of two flat shots, the last in two chunks. `read` prints the committed shots.
"""
import json
import sys

import numpy as np
import pyarrow.ipc
from confluent_kafka import Consumer, KafkaError, Producer


def send(brokers: str, topic: str) -> None:
    producer = Producer({"bootstrap.servers": brokers})
    pictures = np.random.default_rng(1).integers(0, 256, (2, 12, 16), np.uint8).repeat(10, 1).repeat(10, 2)
    for frame in range(12):
        value = pictures[frame // 6].tobytes()
        headers = {"frame": str(frame), "time": str(frame / 10), "type": "gray", "width": "160", "height": "120"}
        if frame < 11:
            producer.produce(topic, value, "python", headers=headers)
        else:
            producer.produce(topic, value[:999], "python", headers=headers | {"end": "1", "chunk": "1/2"})
            producer.produce(topic, value[999:], "python", headers={"chunk": "2/2"})
    assert producer.flush(30) == 0


def read(brokers: str, topic: str) -> None:
    consumer = Consumer({"bootstrap.servers": brokers, "group.id": "python", "auto.offset.reset": "earliest", "enable.partition.eof": True})
    consumer.subscribe([topic])
    rows, ended = [], set()
    while not ended or len(ended) < len(consumer.assignment()):
        message = consumer.poll(30)
        if not message.error():
            rows += pyarrow.ipc.open_stream(message.value()).read_all().to_pylist()
        elif message.error().code() == KafkaError._PARTITION_EOF:
            ended.add(message.partition())
    print(json.dumps(sorted(f"{row['stream']} {row['start_frame']}-{row['end_frame']}" for row in rows)))


if __name__ == "__main__":
    {"send": send, "read": read}[sys.argv[1]](*sys.argv[2:])
