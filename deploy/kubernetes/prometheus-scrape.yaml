# Jobs for a Prometheus in the cluster. It must be allowed to get, list and watch pods in the covey namespace.
scrape_configs:
  - job_name: covey-origin
    kubernetes_sd_configs:
      - role: pod
        namespaces: { names: [covey] }
    relabel_configs:
      - source_labels: [__meta_kubernetes_pod_label_app_kubernetes_io_name, __meta_kubernetes_pod_container_port_name]
        regex: covey-origin;admin
        action: keep
      - source_labels: [__meta_kubernetes_pod_name]
        target_label: instance
  - job_name: covey-head
    kubernetes_sd_configs:
      - role: pod
        namespaces: { names: [covey] }
    relabel_configs:
      - source_labels: [__meta_kubernetes_pod_label_app_kubernetes_io_name, __meta_kubernetes_pod_container_port_name]
        regex: covey-head;admin
        action: keep
      - source_labels: [__meta_kubernetes_pod_name]
        target_label: instance
  - job_name: covey-member
    kubernetes_sd_configs:
      - role: pod
        namespaces: { names: [covey] }
    relabel_configs:
      - source_labels: [__meta_kubernetes_pod_label_app_kubernetes_io_name, __meta_kubernetes_pod_container_port_name]
        regex: covey-member;admin
        action: keep
      - source_labels: [__meta_kubernetes_pod_name]
        target_label: instance
