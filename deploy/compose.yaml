# docker compose -f deploy/compose.yaml up --build
# Then publish to 127.0.0.1:9092, topic "frames". The tables appear in the volume "results".
name: framesift

x-framesift: &framesift
  build: { context: .., dockerfile: deploy/Dockerfile }
  image: framesift
  restart: unless-stopped
  stop_grace_period: 40s
  depends_on:
    kafka: { condition: service_healthy }

services:
  kafka:
    image: apache/kafka:4.1.1
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENERS: HOST://:9092,CONTROLLER://localhost:9093,INSIDE://:19092
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,INSIDE://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,CONTROLLER:PLAINTEXT,INSIDE:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_NUM_PARTITIONS: 8
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    healthcheck:
      test: ["CMD", "/opt/kafka/bin/kafka-broker-api-versions.sh", "--bootstrap-server", "kafka:19092"]
      interval: 10s
      timeout: 20s
      retries: 12

  worker:
    <<: *framesift
    command: run index --brokers kafka:19092 --topic frames --out-prefix results --threads 2 --metrics 0.0.0.0:9464
    deploy: { replicas: 2 }

  collect:
    <<: *framesift
    command: collect --brokers kafka:19092 --prefix results --out /results --set files.keepSeconds=2592000
    volumes: ["results:/results"]

volumes:
  kafka:
  results:
