apiVersion: v1
kind: Service
metadata:
  name: covey-member
spec:
  clusterIP: None
  selector: { app.kubernetes.io/name: covey-member }
  ports:
    - { name: admin, port: 9402, targetPort: admin }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: covey-member
spec:
  serviceName: covey-member
  replicas: 3
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app.kubernetes.io/name: covey-member }
  template:
    metadata:
      labels: { app.kubernetes.io/name: covey-member }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9402"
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
        - name: member
          image: covey
          args:
            - member
            - --id=$(POD_NAME)
            - --origin=covey-origin:7400
            - --data-dir=/var/cache/covey
            - --cache-size=90GiB
            - --host=0.0.0.0
            - --advertise=$(POD_IP)
            # A redirect means one member, so it names that member's node and not a Service.
            - --advertise-http=http://$(NODE_IP):8080
            - --advertise-rtsp=rtsp://$(NODE_IP):8554
            - --rtp-port=8000
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: { fieldPath: metadata.name }
            - name: POD_IP
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
            - name: NODE_IP
              valueFrom:
                fieldRef: { fieldPath: status.hostIP }
            - name: NATS_PASSWORD
              valueFrom:
                secretKeyRef: { name: covey-passwords, key: nats-password }
            - name: COVEY_NATS
              value: nats://covey:$(NATS_PASSWORD)@covey-nats:4222
          ports:
            # Host ports also keep members on separate nodes.
            - { name: http, containerPort: 8080, hostPort: 8080 }
            - { name: rtsp, containerPort: 8554, hostPort: 8554 }
            - { name: rtp, containerPort: 8000, hostPort: 8000, protocol: UDP }
            - { name: rtcp, containerPort: 8001, hostPort: 8001, protocol: UDP }
            - { name: grpc, containerPort: 7402 }
            - { name: admin, containerPort: 9402 }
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
            requests: { cpu: 500m, memory: 512Mi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: cache, mountPath: /var/cache/covey }
  volumeClaimTemplates:
    - metadata:
        name: cache
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 100Gi }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: covey-member
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: covey-member }
