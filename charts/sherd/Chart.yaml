apiVersion: v2
name: sherd
description: The operator of Sherd, a sharded full-text search engine that speaks the Elasticsearch REST API
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.30.0-0"
