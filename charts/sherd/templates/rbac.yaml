{{- /* A role and its binding. Takes: root, name, rules, and namespace unless it is cluster-wide. */}}
{{- define "sherd.grant" }}
{{- $kind := ternary "ClusterRole" "Role" (empty .namespace) }}
{{- range list $kind (print $kind "Binding") }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ . }}
metadata:
  name: {{ $.name | quote }}
  {{- with $.namespace }}
  namespace: {{ quote . }}
  {{- end }}
  labels: {{- include "sherd.labels" $.root | nindent 4 }}
{{- if eq . $kind }}
rules: {{- include $.rules $.root | nindent 2 }}
{{- else }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: {{ $kind }}, name: {{ quote $.name }} }
subjects:
  - { kind: ServiceAccount, name: {{ include "sherd.name" $.root }}, namespace: {{ quote $.root.Release.Namespace }} }
{{- end }}
{{- end }}
{{- end }}

{{- define "sherd.workloadRules" -}}
- apiGroups: [sherd.dev]
  resources: [searchclusters]
  verbs: [list, watch]
# Patched only for their finalizers.
- apiGroups: [sherd.dev]
  resources: [searchindices, indexaliases]
  verbs: [list, watch, patch]
- apiGroups: [sherd.dev]
  resources: [reindexjobs]
  verbs: [list, watch, create, patch, delete]
- apiGroups: [sherd.dev]
  resources: [searchclusters/status, searchindices/status, indexaliases/status, reindexjobs/status]
  verbs: [patch]
- apiGroups: [apps]
  resources: [statefulsets]
  verbs: [get, list, watch, create, patch, delete]
- apiGroups: [batch]
  resources: [jobs]
  verbs: [list, watch, create, delete]
- apiGroups: [policy]
  resources: [poddisruptionbudgets]
  verbs: [get, list, watch, create, patch, delete]
- apiGroups: [""]
  resources: [secrets, services]
  verbs: [get, list, watch, create, patch, delete]
- apiGroups: [""]
  resources: [persistentvolumeclaims]
  verbs: [list, watch, patch, delete]
- apiGroups: [""]
  resources: [pods]
  verbs: [list, watch, delete]
- apiGroups: [""]
  resources: [events]
  verbs: [create]
{{- end }}

{{- define "sherd.leaseRules" -}}
- apiGroups: [coordination.k8s.io]
  resources: [leases]
  verbs: [create]
- apiGroups: [coordination.k8s.io]
  resources: [leases]
  resourceNames: [{{ include "sherd.name" . }}]
  verbs: [get, patch]
{{- end }}

{{- define "sherd.nodeRules" -}}
- apiGroups: [""]
  resources: [nodes]
  verbs: [get]
{{- end }}

{{- $name := include "sherd.globalName" . }}
apiVersion: v1
kind: ServiceAccount
metadata: {{- include "sherd.metadata" . | nindent 2 }}
{{- range .Values.watchNamespaces | default (list "") }}
{{- include "sherd.grant" (dict "root" $ "name" $name "rules" "sherd.workloadRules" "namespace" .) }}
{{- end }}
{{- include "sherd.grant" (dict "root" . "name" (print $name ":lease") "rules" "sherd.leaseRules" "namespace" .Release.Namespace) }}
{{- if .Values.rbac.readNodes }}
{{- include "sherd.grant" (dict "root" . "name" (print $name ":nodes") "rules" "sherd.nodeRules") }}
{{- end }}
