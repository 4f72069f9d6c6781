# Needs KEDA. With a login, add a TriggerAuthentication and name it in the trigger.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: framesift
spec:
  scaleTargetRef: { name: framesift }
  minReplicaCount: 1
  # KEDA also stops at the number of partitions.
  maxReplicaCount: 96
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        # A worker that keeps up shows almost no lag, so scale down one at a time.
        scaleDown:
          stabilizationWindowSeconds: 900
          policies: [{ type: Pods, value: 1, periodSeconds: 300 }]
  triggers:
    - type: kafka
      metadata:
        bootstrapServers: kafka:9092
        consumerGroup: framesift
        topic: frames
        # Messages a worker: about 5 s of 15 cameras at 10 frames a second. For video segments, use 40.
        lagThreshold: "750"
        offsetResetPolicy: earliest
