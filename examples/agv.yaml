# A round vehicle for master_control.cpp. Its margin covers how far it may be off its lanes.
models:
  - {name: agv, radius: 0.4, margin: 0.1, speed: 2}
