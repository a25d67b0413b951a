# From the root of a checkout: docker build -f deploy/Dockerfile -t arbiterd .
# The targets `etcd` and `prometheus` are Debian's builds, which are those that the tests run.
ARG BASE=debian:12-slim

FROM ${BASE} AS build
WORKDIR /source
COPY . .
RUN ./dev package

FROM ${BASE} AS etcd
RUN apt-get update && apt-get install -y --no-install-recommends etcd-server etcd-client \
    && rm -rf /var/lib/apt/lists/*
COPY deploy/image/start-etcd.sh /usr/local/bin/
USER 7420:7420
EXPOSE 2379 2380 2381
ENTRYPOINT ["start-etcd.sh"]

FROM ${BASE} AS prometheus
RUN apt-get update && apt-get install -y --no-install-recommends prometheus \
    && rm -rf /var/lib/apt/lists/*
USER 7420:7420
EXPOSE 9090
ENTRYPOINT ["prometheus"]

FROM ${BASE} AS arbiterd
# The package would make this user, but volumes need to know its number.
RUN groupadd --gid 7420 arbiterd \
    && useradd --uid 7420 --gid 7420 --home-dir /var/lib/arbiterd --shell /usr/sbin/nologin arbiterd
RUN --mount=from=build,source=/source/build,target=/build \
    apt-get update && apt-get install -y --no-install-recommends /build/arbiterd_*.deb curl \
    && rm -rf /var/lib/apt/lists/*
COPY deploy/image/await-genesis.sh deploy/image/probe.sh deploy/image/start-arbiter.sh /usr/local/bin/
USER 7420:7420
WORKDIR /var/lib/arbiterd
EXPOSE 7420 7520
ENTRYPOINT ["start-arbiter.sh"]
