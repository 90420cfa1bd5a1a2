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
# Covey would run without koffi, only slower, so a copy that does not load must fail the build.
RUN cd /opt/covey/dist && node -e 'require("koffi").load(null).func("int getpid()")()'
ENTRYPOINT ["node", "/opt/covey/dist/covey.js"]
CMD ["--help"]
