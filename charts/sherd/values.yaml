# The operator's image, and that of each SearchCluster that names no other.
image:
  repository: sherd
  tag: "" # by default, the chart's appVersion
  pullPolicy: IfNotPresent
imagePullSecrets: []

# One leads, and the others stand by.
replicas: 2

# The namespaces to serve. With none listed, it serves all.
watchNamespaces: []

crds:
  # Turn this off in all but one release, if there are several.
  install: true

rbac:
  # A SearchCluster's allocation.awareness needs the labels of Kubernetes' nodes, which takes a ClusterRole.
  readNodes: true

serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}

# A Grafana dashboard, in a ConfigMap with the label that Grafana's sidecar looks for.
dashboard:
  enabled: false
  labels: { grafana_dashboard: "1" }

logLevel: info

resources:
  requests: { cpu: 100m, memory: 192Mi }
  limits: { memory: 1Gi }
priorityClassName: ""
nodeSelector: {}
tolerations: []
