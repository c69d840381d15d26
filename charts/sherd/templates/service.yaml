# The nodes find their master here. A standby sends them on to the leader.
apiVersion: v1
kind: Service
metadata: {{- include "sherd.metadata" . | nindent 2 }}
spec:
  selector: {{- include "sherd.selector" . | nindent 4 }}
  ports:
    - { name: master, port: 9300, targetPort: master }
    - { name: metrics, port: 8080, targetPort: metrics }
{{- if .Values.serviceMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata: {{- include "sherd.metadata" . | nindent 2 }}
    {{- with .Values.serviceMonitor.labels }}{{ toYaml . | nindent 4 }}{{ end }}
spec:
  selector:
    matchLabels: {{- include "sherd.selector" . | nindent 6 }}
  endpoints:
    - { port: metrics, interval: {{ .Values.serviceMonitor.interval }} }
{{- end }}
