// Serves a GStreamer pipeline at rtsp://127.0.0.1:PORT/title. Usage: gst-server PORT PIPELINE [USER PASSWORD]
#include <gst/rtsp-server/rtsp-server.h>

static void require_digest(GstRTSPServer *server, GstRTSPMediaFactory *factory, char *user, char *password) {
  GstRTSPAuth *auth = gst_rtsp_auth_new();
  gst_rtsp_auth_set_supported_methods(auth, GST_RTSP_AUTH_DIGEST);
  gst_rtsp_auth_add_digest(auth, user, password,
                           gst_rtsp_token_new(GST_RTSP_TOKEN_MEDIA_FACTORY_ROLE, G_TYPE_STRING, "viewer", NULL));
  gst_rtsp_server_set_auth(server, auth);
  gst_rtsp_media_factory_add_role(factory, "viewer", GST_RTSP_PERM_MEDIA_FACTORY_ACCESS, G_TYPE_BOOLEAN, TRUE,
                                  GST_RTSP_PERM_MEDIA_FACTORY_CONSTRUCT, G_TYPE_BOOLEAN, TRUE, NULL);
}

int main(int count, char **words) {
  gst_init(NULL, NULL);
  GstRTSPMediaFactory *factory = g_object_new(GST_TYPE_RTSP_MEDIA_FACTORY, "launch", words[2], NULL);
  GstRTSPServer *server =
      g_object_new(GST_TYPE_RTSP_SERVER, "address", "127.0.0.1", "service", words[1], "backlog", 512, NULL);
  if (count > 4) require_digest(server, factory, words[3], words[4]);
  gst_rtsp_mount_points_add_factory(gst_rtsp_server_get_mount_points(server), "/title", factory);
  if (!gst_rtsp_server_attach(server, NULL)) return 1;
  for (;;) g_main_context_iteration(NULL, TRUE);
}
