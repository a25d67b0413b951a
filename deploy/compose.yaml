# Four arbiters, three members of etcd, and Prometheus, on one machine. After found.sh DIR:
#   docker compose --env-file DIR/compose.env -f deploy/compose.yaml up --build --detach
name: arbiterd

x-confined: &confined
  user: ${OWNER:?give --env-file DIR/compose.env, which found.sh writes}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

x-arbiter: &arbiter
  <<: *confined
  build: {context: .., dockerfile: deploy/Dockerfile, target: arbiterd}
  stop_grace_period: 30s
  healthcheck:
    test: [CMD, probe.sh, /readyz]
    interval: 10s
    timeout: 5s
    start_period: 1m

x-etcd: &etcd
  <<: *confined
  build: {context: .., dockerfile: deploy/Dockerfile, target: etcd}

services:
  arbiter-0:
    <<: *arbiter
    networks: {default: {aliases: [arbiter-0.arbiters]}}
    ports: ["127.0.0.1:7420:7420", "127.0.0.1:7520:7520"]
    volumes:
      - ${NETWORK}/arbiters:/run/arbiterd:ro
      - ${NETWORK}/volumes/arbiter-0:/var/lib/arbiterd
  arbiter-1:
    <<: *arbiter
    networks: {default: {aliases: [arbiter-1.arbiters]}}
    ports: ["127.0.0.1:7421:7420", "127.0.0.1:7521:7520"]
    volumes:
      - ${NETWORK}/arbiters:/run/arbiterd:ro
      - ${NETWORK}/volumes/arbiter-1:/var/lib/arbiterd
  arbiter-2:
    <<: *arbiter
    networks: {default: {aliases: [arbiter-2.arbiters]}}
    ports: ["127.0.0.1:7422:7420", "127.0.0.1:7522:7520"]
    volumes:
      - ${NETWORK}/arbiters:/run/arbiterd:ro
      - ${NETWORK}/volumes/arbiter-2:/var/lib/arbiterd
  arbiter-3:
    <<: *arbiter
    networks: {default: {aliases: [arbiter-3.arbiters]}}
    ports: ["127.0.0.1:7423:7420", "127.0.0.1:7523:7520"]
    volumes:
      - ${NETWORK}/arbiters:/run/arbiterd:ro
      - ${NETWORK}/volumes/arbiter-3:/var/lib/arbiterd

  etcd-0:
    <<: *etcd
    command: [etcd-0]
    networks: {default: {aliases: [etcd-0.etcd]}}
    volumes:
      - ${NETWORK}/etcd:/run/etcd:ro
      - ${NETWORK}/volumes/etcd-0:/var/lib/etcd
  etcd-1:
    <<: *etcd
    command: [etcd-1]
    networks: {default: {aliases: [etcd-1.etcd]}}
    volumes:
      - ${NETWORK}/etcd:/run/etcd:ro
      - ${NETWORK}/volumes/etcd-1:/var/lib/etcd
  etcd-2:
    <<: *etcd
    command: [etcd-2]
    networks: {default: {aliases: [etcd-2.etcd]}}
    volumes:
      - ${NETWORK}/etcd:/run/etcd:ro
      - ${NETWORK}/volumes/etcd-2:/var/lib/etcd

  prometheus:
    <<: *confined
    build: {context: .., dockerfile: deploy/Dockerfile, target: prometheus}
    command:
      - --config.file=/run/prometheus/prometheus.yml
      - --storage.tsdb.path=/var/lib/prometheus
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus:/run/prometheus:ro
      - ${NETWORK}/client:/run/client:ro
      - ${NETWORK}/volumes/prometheus:/var/lib/prometheus
