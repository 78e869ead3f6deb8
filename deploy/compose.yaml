# Millrace on one machine. Run ./make-secrets.sh first; docs/deploy.md has the rest.
name: millrace

x-millrace: &millrace
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  # Jobs' files and savepoints, at the same path for all.
  volumes: ["work:/work"]
  depends_on:
    nats: { condition: service_healthy }

x-ready: &ready
  test: [CMD, node, -e, "fetch('http://127.0.0.1:8081/readyz').then((answer) => process.exit(answer.ok ? 0 : 1))"]
  interval: 5s
  timeout: 5s
  start_period: 60s

services:
  nats:
    image: nats:2.14-alpine
    command: [nats-server, --config, /etc/nats/server.conf]
    environment:
      MANAGER_PASSWORD: ${MANAGER_PASSWORD:?run make-secrets.sh}
      WORKER_PASSWORD: ${WORKER_PASSWORD:?run make-secrets.sh}
      OPERATOR_PASSWORD: ${OPERATOR_PASSWORD:?run make-secrets.sh}
      DATA_PASSWORD: ${DATA_PASSWORD:?run make-secrets.sh}
    volumes: ["./nats:/etc/nats:ro", "nats:/data"]
    ports: ["127.0.0.1:4222:4222"]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]
      interval: 2s
      start_period: 60s
    restart: unless-stopped

  manager:
    <<: *millrace
    command: [manager, --http, "0.0.0.0:8081", --savepoint-dir, /work/savepoints]
    environment:
      NATS_URL: nats://manager:${MANAGER_PASSWORD}@nats:4222
      MILLRACE_HTTP_TOKEN: ${MILLRACE_HTTP_TOKEN:?run make-secrets.sh}
      MILLRACE_HTTP_HOSTS: manager
    ports: ["127.0.0.1:8081:8081"]
    healthcheck: *ready
    restart: unless-stopped

  worker:
    <<: *millrace
    command: [worker, --http, "8081"]
    environment:
      NATS_URL: nats://worker:${WORKER_PASSWORD}@nats:4222
    deploy:
      replicas: 3
    healthcheck: *ready
    # A worker takes up to 25 s to hand its jobs over.
    stop_grace_period: 30s
    restart: unless-stopped

  # docker compose run --rm cli submit hourly-tips --wait
  cli:
    <<: *millrace
    profiles: [cli]
    command: [jobs]
    environment:
      NATS_URL: nats://operator:${OPERATOR_PASSWORD}@nats:4222

  kafka:
    profiles: [web-traffic]
    image: apache/kafka:4.0.0
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_NUM_PARTITIONS: 3
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:9092", --list]
      interval: 10s
      start_period: 60s

  postgres:
    profiles: [web-traffic]
    image: postgres:17-alpine
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run make-secrets.sh}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, postgres]
      interval: 2s
      start_period: 60s

volumes:
  nats:
  postgres:
  work:
