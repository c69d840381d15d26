{{- define "sherd.name" -}}
{{ .Release.Name }}-operator
{{- end }}

{{/* Cluster-wide objects carry the namespace too, since two namespaces may have releases of one name. */}}
{{- define "sherd.globalName" -}}
{{ .Release.Namespace }}:{{ include "sherd.name" . }}
{{- end }}

{{- define "sherd.image" -}}
{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}
{{- end }}

{{- define "sherd.selector" -}}
app.kubernetes.io/name: sherd-operator
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "sherd.labels" -}}
{{ include "sherd.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{- define "sherd.metadata" -}}
name: {{ include "sherd.name" . }}
namespace: {{ .Release.Namespace | quote }}
labels: {{- include "sherd.labels" . | nindent 2 }}
{{- end }}
