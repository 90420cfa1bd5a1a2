apiVersion: 1
providers:
  - { name: Covey, folder: Covey, type: file, options: { path: /etc/grafana/dashboards } }
