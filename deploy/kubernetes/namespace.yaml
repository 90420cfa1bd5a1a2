apiVersion: v1
kind: Namespace
metadata:
  name: covey
  labels:
    # The stricter levels forbid the members' host ports.
    pod-security.kubernetes.io/enforce: privileged
