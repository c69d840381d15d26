import { request } from 'undici';

/**
 * A thin REST client. A body is sent as JSON, a list as JSON lines, and a string or buffer as it is. `send` gives the
 * reply whatever its status; `get`, `put`, `post` and `delete` give the body, and throw unless the status is 2xx.
 */
export function restClient(url: string, always = {}) {
  async function send(method: string, path: string, body?: unknown, headers = {}) {
    const raw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
    const lines = Array.isArray(body) ? body.map((line) => `${JSON.stringify(line)}\n`).join('') : undefined;
    const reply = await request(url + path, {
      method,
      body: raw ? body : (lines ?? JSON.stringify(body)),
      headers: { ...(body !== undefined && { 'content-type': 'application/json' }), ...always, ...headers },
    });
    const text = await reply.body.text();
    const isJson = text !== '' && String(reply.headers['content-type']).includes('json');
    return { status: reply.statusCode, headers: reply.headers, text, body: isJson ? JSON.parse(text) : text };
  }

  const succeeding = (method: string) => async (path: string, body?: unknown) => {
    const reply = await send(method, path, body);
    if (reply.status >= 300) throw new Error(`${method} ${path} gave ${reply.status}: ${reply.text}`);
    return reply.body;
  };
  const post = succeeding('POST');

  return {
    url,
    send,
    get: succeeding('GET'),
    put: succeeding('PUT'),
    post,
    delete: succeeding('DELETE'),

    /** Indexes the documents under the ids 1, 2, ... and refreshes. */
    async load(index: string, documents: unknown[]) {
      const lines = documents.flatMap((document, place) => [{ index: { _id: String(place + 1) } }, document]);
      const reply = await post(`/${index}/_bulk?refresh=true`, lines);
      if (reply.errors) throw new Error(JSON.stringify(reply.items.find((item) => item.index.error)));
    },

    /** The ids of a search's hits, in order. */
    async ids(index: string, search: unknown = {}): Promise<string[]> {
      return (await post(`/${index}/_search`, search)).hits.hits.map((hit) => hit._id);
    },

    /** The status and root cause of a request that must fail. */
    async refusal(method: string, path: string, body?: unknown) {
      const reply = await send(method, path, body);
      if (reply.status < 400) throw new Error(`${method} ${path} was not refused: ${reply.text}`);
      return { status: reply.status, ...(reply.body.error.root_cause[0] ?? reply.body.error) };
    },
  };
}

export type RestClient = ReturnType<typeof restClient>;
