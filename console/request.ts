interface Refusal {
  readonly error?: { readonly reason?: string; readonly root_cause?: readonly { readonly reason: string }[] };
}

/** Throws the node's own reason for a refusal. */
export async function request<Reply>(path: string, body?: object): Promise<Reply> {
  const sent = body && { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  // A relative URL would inherit any credentials in the page's address, which fetch refuses.
  const response = await fetch(location.origin + path, sent);
  const json: Reply & Refusal = await response.json();
  if (response.ok) return json;
  throw new Error(json.error?.root_cause?.[0]?.reason ?? json.error?.reason ?? response.statusText);
}
