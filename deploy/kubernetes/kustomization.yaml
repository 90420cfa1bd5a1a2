# See docs/kubernetes.md. Only fields that the kustomize in Debian's kubectl 1.20 knows are used.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: covey

resources:
  - namespace.yaml
  - network-policy.yaml
  - nats.yaml
  - redis.yaml
  - origin.yaml
  - head.yaml
  - member.yaml

images:
  - name: covey
    newName: covey
    newTag: 0.1.0

secretGenerator:
  - name: covey-passwords
    files:
      - secrets/admin-password
      - secrets/nats-password
      - secrets/redis-password
