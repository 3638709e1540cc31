# Every setting comes from the file .env beside this one. docs/operating.md says how to make it.
x-firelet: &firelet
  build: .
  init: true
  restart: unless-stopped
  env_file: .env
  volumes:
    # One container compiles the numerical code, and the others wait for it.
    - kernels:/home/firelet/.cache/firelet
    # Files that settings name, as in FIRELET_RESOURCES=config/resources.toml or FIRELET_LANDSCAPE=config/landscape.toml.
    - ./config:/home/firelet/config:ro
  depends_on:
    redis:
      condition: service_healthy

x-settings: &settings
  FIRELET_REDIS_URL: ${FIRELET_REDIS_URL:-redis://redis:6379/0}

services:
  api:
    <<: *firelet
    command: ["firelet", "serve", "--host", "0.0.0.0", "--port", "8000", "--workers", "0"]
    environment:
      <<: *settings
      FIRELET_API_KEYS: ${FIRELET_API_KEYS:?Put FIRELET_API_KEYS in .env, with one or more keys separated by commas}
      # A proxy on the host reaches a container from the gateway of a private network, and not from 127.0.0.1.
      FIRELET_TRUSTED_PROXIES: ${FIRELET_TRUSTED_PROXIES:-127.0.0.1,172.16.0.0/12}
    ports:
      - "8000:8000"
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz', timeout=4)"]
      interval: 10s
      timeout: 5s
      start_period: 300s

  worker:
    <<: *firelet
    command: ["firelet", "worker"]
    environment:
      <<: *settings
      FIRELET_WORKERS: ${FIRELET_WORKERS:-2}
      FIRELET_API_KEYS: ""
    healthcheck:
      test: ["CMD", "firelet", "worker", "--check"]
      interval: 30s
      timeout: 15s
      start_period: 300s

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
  kernels:
