# Sizes are in metres, speeds in metres a second, and turning in degrees a second.
models:
  - {name: tug, length: 1.1, width: 0.7, margin: 0.05, speed: 1.5, turn_rate: 90}
  - {name: loaded-tug, length: 1.4, width: 1.0, margin: 0.05, speed: 1.0, turn_rate: 60, load: pallet}
  - {name: runner, radius: 0.4, speed: 1.8, turn_rate: 180}
