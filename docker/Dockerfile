# From the top of the tree: docker build -f docker/Dockerfile -t trajd .
ARG BASE=docker.io/library/debian:12-slim

FROM ${BASE} AS build
ARG DEBIAN_FRONTEND=noninteractive
WORKDIR /source
COPY packaging/build-packages packaging/
RUN apt-get update && \
    grep -v '^#' packaging/build-packages | xargs apt-get install -y --no-install-recommends
COPY . .
RUN meson setup build -Dtests=disabled --strip && \
    meson install -C build --destdir /staged && \
    docker/list-runtime-packages /staged/usr/local/bin/* >/runtime-packages

FROM ${BASE}
ARG DEBIAN_FRONTEND=noninteractive
COPY --from=build /runtime-packages /tmp/
RUN apt-get update && \
    xargs apt-get install -y --no-install-recommends ca-certificates curl </tmp/runtime-packages && \
    rm -rf /tmp/runtime-packages /var/lib/apt/lists/* /var/cache/apt/*.bin \
        /var/cache/apt/archives/*.deb && \
    groupadd --gid 10001 trajd && \
    useradd --uid 10001 --gid trajd --home-dir /var/lib/trajd --shell /usr/sbin/nologin trajd && \
    install -d -o trajd -g trajd -m 700 /var/lib/trajd && \
    mkdir /data
COPY --from=build /staged/usr/local/bin/ /usr/local/bin/
COPY --from=build /staged/usr/local/share/trajd/sample/ /usr/local/share/trajd/sample/
COPY docker/healthcheck /usr/local/bin/trajd-healthcheck

# With this host the daemon refuses to start until it has TRAJD_TOKEN_FILE or TRAJD_NO_AUTH.
ENV TRAJD_HOST=0.0.0.0 \
    TRAJD_STATE_DIR=/var/lib/trajd \
    TRAJD_DATA_ROOT=/data,/usr/local/share/trajd/sample
USER 10001:10001
VOLUME /var/lib/trajd
EXPOSE 8080
HEALTHCHECK --interval=30s --timeout=10s --start-period=10s CMD ["trajd-healthcheck"]
ENTRYPOINT ["trajd"]
