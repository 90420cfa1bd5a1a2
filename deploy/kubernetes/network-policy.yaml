# gRPC, NATS and Redis are for this namespace alone. Players and Prometheus may come from anywhere.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: covey
spec:
  podSelector: {}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector: {}
    - ports:
        - { port: http }
        - { port: rtsp }
        - { port: rtp, protocol: UDP }
        - { port: rtcp, protocol: UDP }
        - { port: admin }
