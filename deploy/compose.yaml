# A monitored cluster on one machine. docs/deployment.md lists the variables.
x-health: &health
  interval: 10s
  timeout: 5s
  retries: 6

x-covey: &covey
  image: ${IMAGE:-covey:0.1.0}
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    COVEY_NATS: nats://nats:4222
    COVEY_REDIS: redis://redis:6379
    COVEY_ORIGIN: origin:7400
    COVEY_CACHE_SIZE: ${CACHE_SIZE:-10GiB}
    COVEY_ADMIN_TOKEN: ${ADMIN_TOKEN:-}
    COVEY_URL_KEY: ${URL_KEY:-}
    COVEY_PERIOD: ${PERIOD:-1h}

# The origin alone builds or pulls the image: several builds of one tag race under BuildKit.
x-same-image: &same-image
  <<: *covey
  pull_policy: never
  depends_on: [origin]

x-head: &head
  <<: *same-image
  healthcheck:
    <<: *health
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9401/readyz').then((r) => process.exit(+!r.ok))"]

x-member: &member
  <<: *same-image
  healthcheck:
    <<: *health
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9402/readyz').then((r) => process.exit(+!r.ok))"]

services:
  origin:
    <<: *covey
    build:
      context: ..
      dockerfile: deploy/Dockerfile
      args:
        BASE_IMAGE: ${BASE_IMAGE:-node:24-slim}
        BUILD_IMAGE: ${BUILD_IMAGE:-node:24-slim}
    command: origin ${LIBRARY_URL:-/library} --advertise origin
    volumes: ["${LIBRARY:-../samples}:/library:ro", "origin:/var/cache/covey", /tmp]
    healthcheck:
      <<: *health
      test: [CMD, node, -e, "fetch('http://127.0.0.1:9400/readyz').then((r) => process.exit(+!r.ok))"]

  head1:
    <<: *head
    command: head --advertise head1
    ports: ["127.0.0.1:9401:9401"]

  head2:
    <<: *head
    command: head --advertise head2
    ports: ["127.0.0.1:9411:9401"]

  member1:
    <<: *member
    command: >-
      member --id member1 --advertise member1 --rtp-port 8000
      --advertise-http http://${PUBLIC_HOST:-localhost}:8080 --advertise-rtsp rtsp://${PUBLIC_HOST:-localhost}:8554
    volumes: ["member1:/var/cache/covey"]
    ports:
      - "${PUBLIC_BIND:-127.0.0.1}:8080:8080"
      - "${PUBLIC_BIND:-127.0.0.1}:8554:8554"
      - "${PUBLIC_BIND:-127.0.0.1}:8000-8001:8000-8001/udp"

  member2:
    <<: *member
    command: >-
      member --id member2 --advertise member2 --rtp-port 8002
      --advertise-http http://${PUBLIC_HOST:-localhost}:8081 --advertise-rtsp rtsp://${PUBLIC_HOST:-localhost}:8555
    volumes: ["member2:/var/cache/covey"]
    ports:
      - "${PUBLIC_BIND:-127.0.0.1}:8081:8080"
      - "${PUBLIC_BIND:-127.0.0.1}:8555:8554"
      - "${PUBLIC_BIND:-127.0.0.1}:8002-8003:8002-8003/udp"

  member3:
    <<: *member
    command: >-
      member --id member3 --advertise member3 --rtp-port 8004
      --advertise-http http://${PUBLIC_HOST:-localhost}:8082 --advertise-rtsp rtsp://${PUBLIC_HOST:-localhost}:8556
    volumes: ["member3:/var/cache/covey"]
    ports:
      - "${PUBLIC_BIND:-127.0.0.1}:8082:8080"
      - "${PUBLIC_BIND:-127.0.0.1}:8556:8554"
      - "${PUBLIC_BIND:-127.0.0.1}:8004-8005:8004-8005/udp"

  nats:
    image: ${NATS_IMAGE:-nats:2.10-alpine}
    command: nats-server --http_port 8222
    restart: unless-stopped
    healthcheck:
      <<: *health
      test: [CMD, wget, -qO-, "http://127.0.0.1:8222/healthz"]

  redis:
    image: ${REDIS_IMAGE:-redis:7.2-alpine}
    command: redis-server --appendonly yes --dir /data --protected-mode no
    restart: unless-stopped
    volumes: ["redis:/data"]
    healthcheck:
      <<: *health
      test: [CMD, redis-cli, ping]

  prometheus:
    image: ${PROMETHEUS_IMAGE:-prom/prometheus:v2.53.0}
    command: --config.file=/etc/prometheus/prometheus.yml --storage.tsdb.path=/prometheus
    restart: unless-stopped
    volumes: ["./prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    ports: ["127.0.0.1:9090:9090"]
    healthcheck:
      <<: *health
      test: [CMD, wget, -qO-, "http://127.0.0.1:9090/-/ready"]

  grafana:
    image: ${GRAFANA_IMAGE:-grafana/grafana:11.6.0}
    restart: unless-stopped
    environment:
      # Anyone on this machine may look, and nobody can log in: the dashboards come from files.
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_AUTH_BASIC_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/cluster.json
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    healthcheck:
      <<: *health
      test: [CMD, wget, -qO-, "http://127.0.0.1:3000/api/health"]

volumes:
  origin:
  member1:
  member2:
  member3:
  redis:
  prometheus:
