apiVersion: v1
kind: Service
metadata:
  name: covey-origin
spec:
  selector: { app.kubernetes.io/name: covey-origin }
  ports:
    - { name: grpc, port: 7400, targetPort: grpc }
    - { name: feed, port: 7400, targetPort: feed, protocol: UDP }
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: covey-library
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: { storage: 500Gi }
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: covey-recordings
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: { storage: 20Gi }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: covey-origin
spec:
  replicas: 1
  # Its volumes attach to one node at a time.
  strategy: { type: Recreate }
  selector:
    matchLabels: { app.kubernetes.io/name: covey-origin }
  template:
    metadata:
      labels: { app.kubernetes.io/name: covey-origin }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9400"
    spec:
      # Service links are named COVEY_*, like settings: COVEY_NATS_PORT, for one.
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
        - name: origin
          image: covey
          args:
            - origin
            - /library
            - --data-dir=/var/cache/covey
            - --host=0.0.0.0
            - --advertise=$(POD_IP)
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
            - name: NATS_PASSWORD
              valueFrom:
                secretKeyRef: { name: covey-passwords, key: nats-password }
            - name: COVEY_NATS
              value: nats://covey:$(NATS_PASSWORD)@covey-nats:4222
          ports:
            - { name: grpc, containerPort: 7400 }
            - { name: feed, containerPort: 7400, protocol: UDP }
            - { name: admin, containerPort: 9400 }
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
            requests: { cpu: 250m, memory: 256Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: library, mountPath: /library, readOnly: true }
            - { name: recordings, mountPath: /var/cache/covey }
      volumes:
        # Read-only here too, so that fsGroup leaves the owners of its files alone.
        - name: library
          persistentVolumeClaim: { claimName: covey-library, readOnly: true }
        - name: recordings
          persistentVolumeClaim: { claimName: covey-recordings }
