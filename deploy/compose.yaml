# docker compose -f deploy/compose.yaml up --build
# Publish {"text":"..."} to text.raw, and read the result from text.tokens.
services:
  nats:
    image: nats:2.10
    command: ["--jetstream", "--store_dir", "/data"]
    ports: ["127.0.0.1:4222:4222"]
    volumes: ["nats:/data"]
    restart: unless-stopped

  qieci:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: ["run", "/etc/qieci/nats.toml", "--log-format", "json"]
    environment:
      NATS_URL: nats://nats:4222
    ports: ["127.0.0.1:7315:7315"]
    # The dead letters.
    volumes: ["qieci:/var/lib/qieci"]
    read_only: true
    depends_on: [nats]
    stop_grace_period: 30s
    restart: unless-stopped

volumes:
  nats:
  qieci:
