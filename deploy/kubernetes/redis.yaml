apiVersion: v1
kind: Service
metadata:
  name: covey-redis
spec:
  clusterIP: None
  selector: { app.kubernetes.io/name: covey-redis }
  ports:
    - { name: client, port: 6379, targetPort: client }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: covey-redis
spec:
  serviceName: covey-redis
  replicas: 1
  selector:
    matchLabels: { app.kubernetes.io/name: covey-redis }
  template:
    metadata:
      labels: { app.kubernetes.io/name: covey-redis }
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: redis
          image: redis:7.2-alpine
          command: [redis-server]
          args: [--requirepass, $(REDIS_PASSWORD), --appendonly, "yes", --dir, /data]
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: { name: covey-passwords, key: redis-password }
          ports:
            - { name: client, containerPort: 6379 }
          livenessProbe:
            tcpSocket: { port: client }
          readinessProbe:
            tcpSocket: { port: client }
            periodSeconds: 2
          resources:
            requests: { cpu: 50m, memory: 64Mi }
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: state, mountPath: /data }
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 1Gi }
