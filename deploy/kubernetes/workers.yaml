# Set the image and the brokers. A Secret named framesift-kafka, if there is one, gives the login as
# FRAMESIFT_KAFKA_SECURITY_PROTOCOL, FRAMESIFT_KAFKA_SASL_USERNAME and so on.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: framesift
spec:
  selector:
    matchLabels: { app: framesift }
  template:
    metadata:
      labels: { app: framesift }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      automountServiceAccountToken: false
      # A worker gives up on its last commit after 25 s.
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: worker
          image: framesift:0.1.0
          args:
            - run
            - index
            - --brokers=kafka:9092
            - --topic=frames
            - --out-prefix=results
            - --group=framesift
            - --threads=4
            - --metrics=0.0.0.0:9464
            - --set=kafka.maxStreams=128
          envFrom:
            - secretRef: { name: framesift-kafka, optional: true }
          ports:
            - { name: metrics, containerPort: 9464 }
          resources:
            requests: { cpu: "4", memory: 1500Mi }
            # The budget of docs/production.md, for 4 threads and 128 streams.
            limits: { memory: 2500Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          livenessProbe:
            httpGet: { path: /healthz, port: metrics }
            initialDelaySeconds: 10
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            timeoutSeconds: 5
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: framesift
spec:
  maxUnavailable: 25%
  selector:
    matchLabels: { app: framesift }
