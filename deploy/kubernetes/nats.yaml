apiVersion: v1
kind: Service
metadata:
  name: covey-nats
spec:
  selector: { app.kubernetes.io/name: covey-nats }
  ports:
    - { name: client, port: 4222, targetPort: client }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: covey-nats
spec:
  replicas: 1
  # Two servers at once would split the cluster in two.
  strategy: { type: Recreate }
  selector:
    matchLabels: { app.kubernetes.io/name: covey-nats }
  template:
    metadata:
      labels: { app.kubernetes.io/name: covey-nats }
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: nats
          image: nats:2.10-alpine
          command: [nats-server]
          args: [--user, covey, --pass, $(NATS_PASSWORD), --http_port, "8222"]
          env:
            - name: NATS_PASSWORD
              valueFrom:
                secretKeyRef: { name: covey-passwords, key: nats-password }
          ports:
            - { name: client, containerPort: 4222 }
            - { name: monitor, containerPort: 8222 }
          livenessProbe:
            httpGet: { path: /healthz, port: monitor }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /healthz, port: monitor }
            periodSeconds: 2
          resources:
            requests: { cpu: 50m, memory: 32Mi }
            limits: { memory: 256Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
