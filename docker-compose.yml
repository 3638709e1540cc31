# FIRELET_API_KEYS=$(openssl rand -hex 24) docker compose up --build --scale worker=2
x-firelet: &firelet
  build: .
  init: true
  restart: unless-stopped
  depends_on:
    redis:
      condition: service_healthy

services:
  api:
    <<: *firelet
    command: ["firelet", "serve", "--host", "0.0.0.0", "--port", "8000", "--workers", "0"]
    environment:
      FIRELET_REDIS_URL: redis://redis:6379/0
      FIRELET_API_KEYS: ${FIRELET_API_KEYS:?Set FIRELET_API_KEYS to one or more keys, separated by commas}
    ports:
      - "8000:8000"
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz', timeout=4)"]
      interval: 10s
      timeout: 5s
      start_period: 120s

  worker:
    <<: *firelet
    command: ["firelet", "worker", "--workers", "2"]
    environment:
      FIRELET_REDIS_URL: redis://redis:6379/0
    healthcheck:
      test: ["CMD", "firelet", "worker", "--check"]
      interval: 30s
      timeout: 15s
      start_period: 120s

  redis:
    image: redis:7-alpine
    user: redis
    restart: unless-stopped
    command: ["redis-server", "--appendonly", "yes", "--appendfsync", "always", "--save", "", "--maxmemory-policy", "noeviction"]
    volumes:
      - jobs:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 5s
      timeout: 3s

volumes:
  jobs:
