# Home Assistant's automations for hallway.toml, on a service that has --mqtt-topic ledfx/hallway.
# Add them to automations.yaml, with your own entities in place of weather.home and binary_sensor.doorbell.

- id: hallway_sign_weather
  alias: Send the weather to the hallway sign
  mode: queued
  triggers:
    - trigger: state
      entity_id: weather.home
    - trigger: mqtt  # the sign has started, or the broker has
      topic: ledfx/hallway/availability
      payload: online
  variables:
    icons:
      clear-night: ":moon:"
      cloudy: ":cloud:"
      exceptional: ":warning:"
      fog: ":fog:"
      hail: ":snow:"
      lightning: ":storm:"
      lightning-rainy: ":storm:"
      partlycloudy: ":partly-cloudy:"
      pouring: ":rain:"
      rainy: ":rain:"
      snowy: ":snow:"
      snowy-rainy: ":snow:"
      sunny: ":sun:"
      windy: ":wind:"
      windy-variant: ":wind:"
  actions:
    - action: mqtt.publish
      data:
        topic: ledfx/hallway/feed/temp
        payload: "{{ state_attr('weather.home', 'temperature') | to_json }}"
    - action: mqtt.publish
      data:
        topic: ledfx/hallway/feed/sky
        payload: "{{ icons.get(states('weather.home')) | to_json }}"

- id: hallway_sign_doorbell
  alias: Announce the doorbell on the hallway sign
  triggers:
    - trigger: state
      entity_id: binary_sensor.doorbell
      from: "off"
      to: "on"
  actions:
    - action: mqtt.publish
      data:
        topic: ledfx/hallway/notify
        payload: '{"text": ":bell: Door", "color": "orange", "loops": 3, "name": "doorbell", "priority": 10, "wake": true}'
