# Prometheus alert rules for the output of "panelctl fleet metrics" or "panelctl metrics".
groups:
  - name: paneld
    rules:
      - alert: PanelUnreachable
        expr: paneld_up == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.id }} is not connected to the broker"
      - alert: PanelFault
        expr: paneld_fault_latched == 1
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.id }} is off with a latched fault"
      - alert: PanelOverheated
        expr: paneld_heat{heat="shutdown"} == 1
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.id }} is off until it has cooled"
      - alert: PanelLampWorn
        expr: paneld_life_used_ratio >= 0.9
        labels:
          severity: info
        annotations:
          summary: "{{ $labels.id }} has used 90 % of its backlight's rated life"
