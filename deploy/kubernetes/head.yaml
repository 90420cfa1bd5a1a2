apiVersion: v1
kind: Service
metadata:
  name: covey-head
spec:
  selector: { app.kubernetes.io/name: covey-head }
  ports:
    - { name: admin, port: 9401, targetPort: admin }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: covey-head
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: covey-head }
  template:
    metadata:
      labels: { app.kubernetes.io/name: covey-head }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9401"
    spec:
      # Service links are named COVEY_*, like settings: COVEY_NATS_PORT, for one.
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      affinity:
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels: { app.kubernetes.io/name: covey-head }
      containers:
        - name: head
          image: covey
          args:
            - head
            - --host=0.0.0.0
            - --advertise=$(POD_IP)
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
            - name: COVEY_ADMIN_TOKEN
              valueFrom:
                secretKeyRef: { name: covey-passwords, key: admin-password }
            - name: NATS_PASSWORD
              valueFrom:
                secretKeyRef: { name: covey-passwords, key: nats-password }
            - name: COVEY_NATS
              value: nats://covey:$(NATS_PASSWORD)@covey-nats:4222
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: { name: covey-passwords, key: redis-password }
            - name: COVEY_REDIS
              value: redis://:$(REDIS_PASSWORD)@covey-redis:6379
          ports:
            - { name: grpc, containerPort: 7401 }
            - { name: admin, containerPort: 9401 }
          startupProbe:
            httpGet: { path: /healthz, port: admin }
            periodSeconds: 2
            failureThreshold: 300
          livenessProbe:
            httpGet: { path: /healthz, port: admin }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: admin }
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: covey-head
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: covey-head }
