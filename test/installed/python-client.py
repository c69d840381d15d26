"""Does with the official client what its users do, and prints what it found as JSON."""

import json
import sys

from elasticsearch import Elasticsearch, helpers
from elasticsearch.dsl import Document, Integer, Keyword, Q, Search, Text

client = Elasticsearch(sys.argv[1])


class Find(Document):
    text = Text(analyzer="english")
    site = Keyword()
    depth = Integer()

    class Index:
        name = "python"
        settings = {"number_of_shards": 2, "number_of_replicas": 0}


Find.init(using=client)
rows = (
    {"_index": "python", "_id": n, "text": "glazed jars" if n % 10 == 0 else "a bowl", "site": "ab"[n % 2], "depth": n}
    for n in range(2500)
)
written, _ = helpers.bulk(client, rows, refresh=True)
scanned = {hit["_id"] for hit in helpers.scan(client, index="python", size=300)}

find = Find.get("20", using=client)
find.update(using=client, site="c", refresh=True)
Find.init(using=client)

search = Find.search(using=client).query(Q("match", text="jar")).filter("range", depth={"lt": 100})
search = search.highlight("text").sort("-depth")
search.aggs.bucket("sites", "terms", field="site").metric("deepest", "max", field="depth")
found = search[:2].execute()

print(
    json.dumps(
        {
            "written": written,
            "scanned": len(scanned),
            "iterated": sum(1 for _ in Search(using=client, index="python").iterate()),
            "count": search.count(),
            "hits": [[hit.meta.id, hit.meta.highlight.text[0]] for hit in found],
            "sites": [[site.key, site.doc_count, site.deepest.value] for site in found.aggregations.sites.buckets],
        }
    )
)
