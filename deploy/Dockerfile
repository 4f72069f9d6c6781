# From the project's folder: docker build -f deploy/Dockerfile -t framesift .
FROM node:20-bookworm AS packages
WORKDIR /app
# The Kafka client compiles for minutes, so it has a stage that only a change of packages rebuilds.
ENV npm_config_nodedir=/usr/local
COPY package.json package-lock.json .npmrc ./
RUN npm ci --omit=dev --ignore-scripts \
  && npm rebuild node-rdkafka \
  && rm -rf node_modules/@ffmpeg-installer node_modules/node-rdkafka/deps/librdkafka \
  && node -e "require('node-rdkafka')"

FROM node:20-bookworm AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc tsconfig.json ./
RUN npm ci --ignore-scripts
COPY scripts scripts
COPY native native
COPY src src
RUN node scripts/build-native.mjs --strict && node scripts/build-typescript.mjs

FROM node:20-bookworm-slim
# hadolint ignore=DL3008
RUN apt-get update \
  && apt-get install -y --no-install-recommends ca-certificates ffmpeg libcurl4 libsasl2-2 libssl3 libzstd1 tini \
  && rm -rf /var/lib/apt/lists/* \
  && install -d -o node -g node /results
WORKDIR /app
COPY --from=packages /app/node_modules node_modules
COPY --from=build /app/build build
COPY --from=build /app/dist dist
COPY package.json ./
COPY config config
COPY models models
# Kafka calls and image decoding share this pool.
ENV FRAMESIFT_LOG=json UV_THREADPOOL_SIZE=16
USER 1000:1000
EXPOSE 9464
ENTRYPOINT ["tini", "--", "node", "/app/dist/cli/main.js"]
CMD ["--help"]
