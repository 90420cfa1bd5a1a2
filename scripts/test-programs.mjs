// Installs the system programs that the tests use.
import { requirePrograms, wantFromConda } from "./system-packages.mjs";

requirePrograms([
  { check: "ffmpeg -version", apt: "ffmpeg", brew: "ffmpeg" },
  { check: "mkvmerge --version", apt: "mkvtoolnix", brew: "mkvtoolnix" },
  { check: "nats-server --version", apt: "nats-server", brew: "nats-server" },
  { check: "redis-server --version", apt: "redis-server", brew: "redis" },
  { check: "kubectl kustomize --help", apt: "kubernetes-client", brew: "kubernetes-cli" },
  { check: "nginx -v", apt: "nginx", brew: "nginx" },
  { check: "chromium --version", apt: "chromium", brew: "chromium" },
  { check: "curl --version", apt: "curl", brew: "curl" },
  {
    check: "cc --version && pkg-config gstreamer-rtsp-server-1.0",
    apt: ["gcc", "pkg-config", "libgstrtspserver-1.0-dev", "gstreamer1.0-plugins-base"],
    brew: "pkgconf",
  },
  ...(process.platform === "linux"
    ? [
        { check: "ip -V && nft --version", apt: ["iproute2", "nftables"] },
        { check: "cc -E -include stdio.h -include linux/if_tun.h -x c /dev/null", apt: ["gcc", "libc6-dev"] },
      ]
    : []),
  { check: "openssl version", apt: "openssl", brew: "openssl" },
  { check: "git --version", apt: "git", brew: "git" },
  { check: "promtool --version", apt: "prometheus", brew: "prometheus" },
  {
    check: "gst-inspect-1.0 rtspsrc && gst-inspect-1.0 h264parse && gst-inspect-1.0 avdec_h264",
    apt: ["gstreamer1.0-tools", "gstreamer1.0-plugins-good", "gstreamer1.0-plugins-bad", "gstreamer1.0-libav"],
    brew: "gstreamer",
  },
]);

wantFromConda({
  name: "rclone",
  check: "serve s3 --help | grep -q -e --auth-key",
  why: "the tests of buckets and WebDAV need an rclone that has `serve s3`",
});
