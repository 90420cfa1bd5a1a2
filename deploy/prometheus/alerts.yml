groups:
  - name: covey
    rules:
      - alert: CoveyServiceDown
        expr: up{job=~"covey-.+"} == 0
        for: 2m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} does not answer" }
      - alert: CoveyNoLeader
        expr: (sum(covey_head_leader) or vector(0)) == 0
        for: 2m
        labels: { severity: warning }
        annotations: { summary: "No head leads, so members follow the last plan; check Redis" }
      - alert: CoveyPlanStale
        expr: max(covey_plan_age_seconds) > 2 * max(covey_plan_period_seconds)
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "The plan is more than two periods old; check NATS" }
      - alert: CoveyOriginUnreachable
        expr: rate(covey_failed_fetches_total{source="origin"}[5m]) > 0
        for: 10m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} keeps failing to fetch from the origin" }
      - alert: CoveyDiskFaults
        expr: increase(covey_store_faults_total[15m]) > 0
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} has store faults: {{ $labels.fault }}" }
      - alert: CoveySlowStart
        expr: histogram_quantile(0.9, sum by (le) (rate(covey_startup_seconds_bucket[10m]))) > 2
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "One viewing in ten takes over 2 s to start" }
      - alert: CoveyMemberOverloaded
        expr: nodejs_eventloop_lag_seconds{job="covey-member"} > 0.1
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} is short of CPU; add a member" }
      - alert: CoveyQuotaNear
        expr: max(covey_quota_fills_stopped) == 1 and max(covey_quota_used_bytes) < max(covey_quota_bytes)
        labels: { severity: warning }
        annotations: { summary: "Nine tenths of the monthly quota are used, so fills have stopped" }
      - alert: CoveyQuotaSpent
        expr: max(covey_quota_used_bytes) >= (max(covey_quota_bytes) > 0)
        labels: { severity: critical }
        annotations: { summary: "The monthly quota is used up" }
