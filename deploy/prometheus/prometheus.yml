global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: covey-origin
    static_configs:
      - targets: ["origin:9400"]
  - job_name: covey-head
    static_configs:
      - targets: ["head1:9401", "head2:9401"]
  - job_name: covey-member
    static_configs:
      - targets: ["member1:9402", "member2:9402", "member3:9402"]
