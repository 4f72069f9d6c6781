# An example for cameras of 640x480: framesift run config/watch.yaml --out alerts
pipeline: watch
cameras:
  gate:
    url: rtsp://viewer:${GATE_PASSWORD}@gate.example/stream
    zones:
      door: [[400, 120], [620, 120], [620, 460], [400, 460]]
    ignore:
      tree: [[0, 0], [180, 0], [0, 200]]
    rules:
      loitering: { zone: door, dwellSeconds: 20, point: foot }
      entering: { line: [[320, 480], [320, 200]], direction: left-to-right, minArea: 1500 }
  # With no rules, anything that moves is an event.
  yard: rtsp://yard.example/stream
clips:
  folder: ../clips
output:
  masks: false
