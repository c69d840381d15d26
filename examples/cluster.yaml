# Three small nodes. Clients connect to https://quickstart-http:9200, trust Secret quickstart-ca, and log in with
# Secret quickstart-admin.
apiVersion: sherd.dev/v1alpha1
kind: SearchCluster
metadata:
  name: quickstart
spec:
  nodePools:
    - name: main
      replicas: 3
      resources:
        requests: { cpu: 50m, memory: 256Mi }
        limits: { memory: 512Mi }
      storage: { size: 1Gi }
  allocation:
    maxShardsPerNode: 100
