{{- /* As templates, unlike in a chart's crds/ folder, they are updated by `helm upgrade`. */}}
{{- if .Values.crds.install }}
{{- range $path, $_ := .Files.Glob "definitions/*.yaml" }}
---
{{ $.Files.Get $path }}
{{- end }}
{{- end }}
