ARG BASE_IMAGE=node:24-slim
ARG BUILD_IMAGE=${BASE_IMAGE}

FROM ${BUILD_IMAGE} AS build
WORKDIR /src
COPY . .
RUN node scripts/build.mjs && node scripts/stage.mjs /opt/covey

FROM ${BASE_IMAGE}
COPY --from=build /opt/covey /opt/covey
RUN mkdir -p /var/cache/covey && chown 1000:1000 /var/cache/covey
ENV COVEY_HOST=0.0.0.0 COVEY_DATA_DIR=/var/cache/covey
USER 1000:1000
ENTRYPOINT ["node", "/opt/covey/dist/covey.js"]
CMD ["--help"]
