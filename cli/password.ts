/** A password file's content, less the byte-order mark and the last line end that editors add. */
export function passwordIn(content: string, path: string): string {
  const password = content.replace(/^\ufeff|\r?\n$/g, '');
  if (password === '') throw new Error(`the password file [${path}] is empty`);
  return password;
}
