import manifest from '../../package.json' with { type: 'json' };

export const SHERD_VERSION: string = manifest.version;

/** The Elasticsearch whose API Sherd speaks. Clients read it from `GET /` to choose their dialect. */
export const ELASTICSEARCH_VERSION = '9.0.0';
