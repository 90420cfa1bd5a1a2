rule_files: [alerts.yml]

tests:
  # Instance "good" stays healthy. Everything else goes wrong after ten minutes.
  - interval: 1m
    input_series:
      - { series: 'up{job="covey-member",instance="good"}', values: 1x40 }
      - { series: 'up{job="covey-member",instance="m"}', values: 1x10 0x30 }
      - { series: 'covey_head_leader{instance="h1"}', values: 1x10 stale }
      - { series: 'covey_head_leader{instance="h2"}', values: 0x40 }
      - { series: "covey_plan_period_seconds", values: 60x40 }
      - { series: "covey_plan_age_seconds", values: 30x10 90+60x30 }
      - { series: 'covey_failed_fetches_total{instance="good",source="peer"}', values: 0+1x40 }
      - { series: 'covey_failed_fetches_total{instance="m",source="origin"}', values: 0x10 1+1x30 }
      - { series: 'covey_store_faults_total{instance="m",fault="damaged"}', values: 0x10 1+1x30 }
      - { series: 'covey_startup_seconds_bucket{le="1"}', values: 0+10x10 100x30 }
      - { series: 'covey_startup_seconds_bucket{le="5"}', values: 0+10x40 }
      - { series: 'covey_startup_seconds_bucket{le="+Inf"}', values: 0+10x40 }
      - { series: 'nodejs_eventloop_lag_seconds{job="covey-member",instance="m"}', values: 0.01x10 0.3x30 }
    promql_expr_test:
      - { expr: ALERTS, eval_time: 9m, exp_samples: [] }
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 35m
        exp_samples:
          - { labels: '{alertname="CoveyServiceDown",instance="m"}', value: 1 }
          - { labels: '{alertname="CoveyNoLeader"}', value: 1 }
          - { labels: '{alertname="CoveyPlanStale"}', value: 1 }
          - { labels: '{alertname="CoveyOriginUnreachable",instance="m"}', value: 1 }
          - { labels: '{alertname="CoveyDiskFaults",instance="m"}', value: 1 }
          - { labels: '{alertname="CoveySlowStart"}', value: 1 }
          - { labels: '{alertname="CoveyMemberOverloaded",instance="m"}', value: 1 }
  - name: a month's quota runs out
    interval: 1m
    input_series:
      - { series: covey_quota_bytes, values: "0 100 100" }
      - { series: covey_quota_used_bytes, values: "80 90 100" }
      - { series: covey_quota_fills_stopped, values: "0 1 1" }
    alert_rule_test:
      - { eval_time: 0m, alertname: CoveyQuotaSpent }
      - { eval_time: 2m, alertname: CoveyQuotaNear }
      - eval_time: 1m
        alertname: CoveyQuotaNear
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "Nine tenths of the monthly quota are used, so fills have stopped" }
      - eval_time: 2m
        alertname: CoveyQuotaSpent
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "The monthly quota is used up" }
