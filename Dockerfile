# Two images: --target worker, and --target server, which has every program and PostgreSQL.
FROM debian:12-slim AS packages
WORKDIR /src
COPY scripts/install scripts/
RUN scripts/install build package
COPY . .
RUN scripts/package /debs

FROM debian:12-slim AS base
COPY scripts/install deploy/install-image /setup/
COPY --from=packages /debs /setup/

FROM base AS worker
RUN /setup/install-image worker
USER 10001:10001
CMD ["steerpool-worker"]

FROM base AS server
RUN /setup/install-image server
USER 10001:10001
EXPOSE 7460 7461
CMD ["steerpool-server", "--data=/var/lib/steerpool/data", "--hide-join", \
     "--listen=0.0.0.0:7460", "--http=0.0.0.0:7461"]
