SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA mod_acl;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE mod_acl.audit (
    entry bigint NOT NULL,
    changeset bigint NOT NULL,
    about text NOT NULL COLLATE pg_catalog."C",
    kind bigint NOT NULL,
    other text NOT NULL COLLATE pg_catalog."C",
    statement bigint NOT NULL,
    role text NOT NULL COLLATE pg_catalog."C",
    source text NOT NULL COLLATE pg_catalog."C",
    line bigint NOT NULL,
    old_options text COLLATE pg_catalog."C",
    new_options text COLLATE pg_catalog."C"
);
CREATE TABLE mod_acl.changeset (
    id bigint NOT NULL,
    made bigint NOT NULL,
    actor text NOT NULL COLLATE pg_catalog."C",
    address text NOT NULL COLLATE pg_catalog."C",
    note text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE mod_acl.credential (
    id text NOT NULL COLLATE pg_catalog."C",
    digest text NOT NULL COLLATE pg_catalog."C",
    kind bigint NOT NULL,
    account text NOT NULL COLLATE pg_catalog."C",
    stamp text NOT NULL COLLATE pg_catalog."C",
    factor text NOT NULL COLLATE pg_catalog."C",
    label text NOT NULL COLLATE pg_catalog."C",
    path text NOT NULL COLLATE pg_catalog."C",
    actions text NOT NULL COLLATE pg_catalog."C",
    target text NOT NULL COLLATE pg_catalog."C",
    address text NOT NULL COLLATE pg_catalog."C",
    created bigint NOT NULL,
    used bigint NOT NULL,
    idle bigint NOT NULL,
    expires bigint NOT NULL
);
CREATE TABLE mod_acl.credential_event (
    id bigint NOT NULL,
    happened bigint NOT NULL,
    actor text NOT NULL COLLATE pg_catalog."C",
    address text NOT NULL COLLATE pg_catalog."C",
    account text NOT NULL COLLATE pg_catalog."C",
    what text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE mod_acl.format (
    version bigint NOT NULL
);
CREATE TABLE mod_acl.global_role (
    name text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE mod_acl.parked_hash (
    account text NOT NULL COLLATE pg_catalog."C",
    stamp text NOT NULL COLLATE pg_catalog."C",
    hash text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE mod_acl.registered (
    path text NOT NULL COLLATE pg_catalog."C",
    depth bigint NOT NULL
);
CREATE TABLE mod_acl.revision (
    generation bigint NOT NULL,
    nonce bigint NOT NULL,
    last_statement bigint NOT NULL,
    last_entry bigint NOT NULL,
    touched text COLLATE pg_catalog."C"
);
CREATE TABLE mod_acl.revocation (
    mark bigint NOT NULL
);
CREATE TABLE mod_acl.sealing_key (
    purpose text NOT NULL COLLATE pg_catalog."C",
    secret text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE mod_acl.source (
    name text NOT NULL COLLATE pg_catalog."C",
    file text NOT NULL COLLATE pg_catalog."C",
    applied bigint NOT NULL
);
CREATE TABLE mod_acl.spent_code (
    factor text NOT NULL COLLATE pg_catalog."C",
    code text NOT NULL COLLATE pg_catalog."C",
    step bigint NOT NULL
);
CREATE TABLE mod_acl.statement (
    about text NOT NULL COLLATE pg_catalog."C",
    kind bigint NOT NULL,
    other text NOT NULL COLLATE pg_catalog."C",
    id bigint NOT NULL,
    role text NOT NULL COLLATE pg_catalog."C",
    source text NOT NULL COLLATE pg_catalog."C",
    line bigint NOT NULL,
    options text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE mod_acl.throttle (
    account text NOT NULL COLLATE pg_catalog."C",
    address text NOT NULL COLLATE pg_catalog."C",
    drained bigint NOT NULL,
    trusted bigint NOT NULL,
    expires bigint NOT NULL
);
COPY mod_acl.audit (entry, changeset, about, kind, other, statement, role, source, line, old_options, new_options) FROM stdin;
1	1	*	1		1		site.acl	1	\N	xoffice 127.5.0.0/16\n
2	1	*	3		2		site.acl	2	\N	xdraft final\n
3	1	*	10		3		site.acl	19	\N	x/page.txt?id={id} to /mac/Vertra%CC%88ge/{id}\n
4	1	/	33	anyone	4	viewer	site.acl	10	\N	
5	1	/	33	user:root	5	admin	site.acl	9	\N	
6	1	/annex	30		6		site.acl	18	\N	i1\n
7	1	/annex	31	/mac/VertraÌge	7		site.acl	18	\N	
8	1	/disputed/VertraÌge	30		8		site.acl	25	\N	sdraft\n
9	1	/disputed/VertrÃ¤ge	30		9		site.acl	26	\N	sfinal\n
10	1	/latin1/ä	30		10		site.acl	28	\N	i1\n
11	1	/loop/VertraÌge	30		11		site.acl	27	\N	
12	1	/loop/VertraÌge	31	/loop/VertrÃ¤ge	12		site.acl	27	\N	
13	1	/mac/VertraÌge	30		13		site.acl	16	\N	i1\n
14	1	/mac/VertraÌge	33	user:bob	14	owner	site.acl	17	\N	
15	1	/staff	30		15		site.acl	13	\N	i1\n
16	1	/staff	33	group:staff	16	owner	site.acl	14	\N	
17	1	/staff	33	net:office	17	viewer	site.acl	15	\N	
18	1	/twins	33	user:mallory	18	owner	site.acl	24	\N	
19	1	/twins/VertraÌge	30		19		site.acl	20	\N	i1\n
20	1	/twins/VertraÌge	33	user:bob	20	viewer	site.acl	22	\N	
21	1	/twins/VertrÃ¤ge	30		21		site.acl	21	\N	i2\n
22	1	/twins/VertrÃ¤ge	33	user:bob	22	viewer	site.acl	23	\N	
23	1	/vault	30		23		site.acl	11	\N	i1\n
24	1	/vault	33	user:alice	24	viewer	site.acl	12	\N	m2\n
25	1	group:staff	23		25		site.acl	8	\N	wstaff\n
26	1	user:alice	22		26		manual	0	\N	p(hidden)\n
27	1	user:alice	20		27		site.acl	3	\N	walice\n
28	1	user:alice	24	group:staff	28		site.acl	8	\N	
29	1	user:bob	20		29		site.acl	4	\N	wbob\n
30	1	user:bob	24	group:staff	30		site.acl	8	\N	
31	1	user:carol	20		31		site.acl	5	\N	wcarol\n
32	1	user:mallory	20		32		site.acl	6	\N	wmallory\n
33	1	user:root	20		33		site.acl	7	\N	wroot\n
34	2	user:alice	21		34		manual	0	\N	p(hidden)\n
35	3	user:bob	21		35		manual	0	\N	p(hidden)\n
36	4	user:mallory	21		36		manual	0	\N	p(hidden)\n
37	5	/twins/VertrÃ¤ge	33	user:mallory	37	editor	manual	0	\N	f1797851148\n
38	6	/twins/VertrÃ¤ge	33	user:carol	38	viewer	manual	0	\N	f1797851148\n
39	7	/twins/VertraÌge	33	user:carol	39	viewer	manual	0	\N	f1797851148\n
40	8	/mac/VertraÌge/plans	33	user:carol	40	viewer	manual	0	\N	f1797851148\n
41	9	/staff	33	user:carol	41	viewer	manual	0	\N	f1797851148\n
42	10	/staff	33	user:carol	41	viewer	manual	0	f1797851148\n	f1797851148\nF1797851148\nU1797851148\nc2\n
\.
COPY mod_acl.changeset (id, made, actor, address, note) FROM stdin;
1	1797851147	operator (root)	-	apply site.acl
2	1797851147	operator (root)	-	passwd
3	1797851148	operator (root)	-	passwd
4	1797851148	operator (root)	-	passwd
5	1797851148	mallory	-	grant
6	1797851148	operator (root)	-	grant
7	1797851148	operator (root)	-	grant
8	1797851148	bob	-	grant
9	1797851148	bob	-	grant
10	1797851148	bob	-	revoke
\.
COPY mod_acl.credential (id, digest, kind, account, stamp, factor, label, path, actions, target, address, created, used, idle, expires) FROM stdin;
444b18a129978aab	444b18a129978aab621c7bf5ab6970a94f3c18246a8e23001adf1afd072a70ee	1	bob	c822c-wrq6c-5qqcq		curl/7.88.1				127.0.0.1	1797851148	1797851148	28800	1797937548
65223c279710e6e3	65223c279710e6e34a96b56ec12b71800e73e93ce1364b39f916fd76fcb595ab	1	alice	u8h2a-enxdk-bkgii	0123456789abcdef	curl/7.88.1				127.0.0.1	1797851149	1797851149	28800	1797937549
69330fdcf1f31a4b	69330fdcf1f31a4bf81e553b0bce9a4a0b2b748407f241a30b6032664ff36eed	3	bob	account		script	/mac/VertraÌge			-	1797851149	0	0	1805627149
7556e13bac98ed2f	7556e13bac98ed2f26dc2afe37a7e6a993ef6b45e6a1f66d49f1ef4930ad2ca1	3	alice	account	0123456789abcdef	strong	/			-	1797851149	0	0	1805627149
bf403f22adffc81e	bf403f22adffc81e141d9bb6031427fb3f6b7966f77b1ac6aa3496663e89922e	5	bob	account			/mac/VertraÌge		/mac/Vertra%cc%88ge	-	1797851150	0	0	1800443150
f7930422cd815b59	f7930422cd815b598e4110c94972080165147f5bc79d40542a38be5d65eb30ef	6	carol							-	1797851150	0	0	1798110350
\.
COPY mod_acl.credential_event (id, happened, actor, address, account, what) FROM stdin;
1	1797851149	operator (root)	-	bob	made token 69330fdcf1f31a4b "script" for /mac/VertraÌge
2	1797851149	operator (root)	-	alice	made token 7556e13bac98ed2f "strong" for /
3	1797851149	operator (root)	-	bob	made token b7adebf523499b9f "revoked" for /
4	1797851150	operator (root)	-	bob	ended token b7adebf523499b9f "revoked" for /
5	1797851150	bob	-	bob	made link bf403f22adffc81e for /mac/VertraÌge
6	1797851150	operator (root)	-	carol	made invitation f7930422cd815b59
\.
COPY mod_acl.format (version) FROM stdin;
1
\.
COPY mod_acl.global_role (name) FROM stdin;
admin
\.
COPY mod_acl.parked_hash (account, stamp, hash) FROM stdin;
\.
COPY mod_acl.registered (path, depth) FROM stdin;
/	0
/annex	1
/disputed	1
/disputed/VertraÌge	2
/disputed/VertrÃ¤ge	2
/latin1	1
/latin1/ä	2
/loop	1
/loop/VertraÌge	2
/loop/VertrÃ¤ge	2
/mac	1
/mac/VertraÌge	2
/mac/VertraÌge/plans	3
/staff	1
/twins	1
/twins/VertraÌge	2
/twins/VertrÃ¤ge	2
/vault	1
\.
COPY mod_acl.revision (generation, nonce, last_statement, last_entry, touched) FROM stdin;
0	4097193605835734565	0	0	\N
1	3522834646041538566	33	33	\N
2	3146558590808669108	34	34	user:alice\t\n
3	1285997984655454096	35	35	user:bob\t\n
4	4366764763197470595	36	36	user:mallory\t\n
5	598684239171516861	37	37	/twins/VertrÃ¤ge\tuser:mallory\n
6	3276370093929903790	38	38	/twins/VertrÃ¤ge\tuser:carol\n
7	527685729570099596	39	39	/twins/VertraÌge\tuser:carol\n
8	870774378211368922	40	40	/mac/VertraÌge/plans\tuser:carol\n
9	2508160271664416667	41	41	/staff\tuser:carol\n
10	800384563372257342	41	42	/staff\tuser:carol\n
\.
COPY mod_acl.revocation (mark) FROM stdin;
3719642066957345285
\.
COPY mod_acl.sealing_key (purpose, secret) FROM stdin;
\.
COPY mod_acl.source (name, file, applied) FROM stdin;
site.acl	site.acl	1797851147
\.
COPY mod_acl.spent_code (factor, code, step) FROM stdin;
0123456789abcdef	5b4f82ab9828019979c3fb9b73a9aa59	1
\.
COPY mod_acl.statement (about, kind, other, id, role, source, line, options) FROM stdin;
*	1		1		site.acl	1	xoffice 127.5.0.0/16\n
*	3		2		site.acl	2	xdraft final\n
*	10		3		site.acl	19	x/page.txt?id={id} to /mac/Vertra%CC%88ge/{id}\n
/	33	anyone	4	viewer	site.acl	10	
/	33	user:root	5	admin	site.acl	9	
/annex	30		6		site.acl	18	i1\n
/annex	31	/mac/VertraÌge	7		site.acl	18	
/disputed/VertraÌge	30		8		site.acl	25	sdraft\n
/disputed/VertrÃ¤ge	30		9		site.acl	26	sfinal\n
/latin1/ä	30		10		site.acl	28	i1\n
/loop/VertraÌge	30		11		site.acl	27	
/loop/VertraÌge	31	/loop/VertrÃ¤ge	12		site.acl	27	
/mac/VertraÌge	30		13		site.acl	16	i1\n
/mac/VertraÌge	33	user:bob	14	owner	site.acl	17	
/mac/VertraÌge/plans	33	user:carol	40	viewer	manual	0	f1797851148\n
/staff	30		15		site.acl	13	i1\n
/staff	33	group:staff	16	owner	site.acl	14	
/staff	33	net:office	17	viewer	site.acl	15	
/staff	33	user:carol	41	viewer	manual	0	f1797851148\nF1797851148\nU1797851148\nc2\n
/twins	33	user:mallory	18	owner	site.acl	24	
/twins/VertraÌge	30		19		site.acl	20	i1\n
/twins/VertraÌge	33	user:bob	20	viewer	site.acl	22	
/twins/VertraÌge	33	user:carol	39	viewer	manual	0	f1797851148\n
/twins/VertrÃ¤ge	30		21		site.acl	21	i2\n
/twins/VertrÃ¤ge	33	user:bob	22	viewer	site.acl	23	
/twins/VertrÃ¤ge	33	user:carol	38	viewer	manual	0	f1797851148\n
/twins/VertrÃ¤ge	33	user:mallory	37	editor	manual	0	f1797851148\n
/vault	30		23		site.acl	11	i1\n
/vault	33	user:alice	24	viewer	site.acl	12	m2\n
group:staff	23		25		site.acl	8	wstaff\n
user:alice	20		27		site.acl	3	walice\nk633556d6ece89f70c167fb3ca395a39a\n
user:alice	21		34		manual	0	p$argon2id$v=19$m=19456,t=2,p=1$llCv+2Q7tNFXc3iWo5AO6A$FGLadx/F1pQCNtv0VqNjtKY1eGA5xQH4zGpqwTc7qPs\nku8h2a-enxdk-bkgii\n
user:alice	22		26		manual	0	ptotp:0123456789abcdef:JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP:5b4f82ab9828019979c3fb9b73a9aa59\n
user:alice	24	group:staff	28		site.acl	8	
user:bob	20		29		site.acl	4	wbob\n
user:bob	21		35		manual	0	p$argon2id$v=19$m=19456,t=2,p=1$HIDUy27PvRvdo3aA8ggmHA$xHbMqVlke2ofJa/2l1FCOTQ5saABA7G1dWEnOtRPtnw\nkc822c-wrq6c-5qqcq\n
user:bob	24	group:staff	30		site.acl	8	
user:carol	20		31		site.acl	5	wcarol\n
user:mallory	20		32		site.acl	6	wmallory\n
user:mallory	21		36		manual	0	p$argon2id$v=19$m=19456,t=2,p=1$HnTGHP8AEJt2x44XffwH4A$14wcdZ6m57oKHYYZ7OJ2u5pXotSw1pgEz86FG89q2Mo\nk5q5hb-4i4cx-shz3p\n
user:root	20		33		site.acl	7	wroot\n
\.
COPY mod_acl.throttle (account, address, drained, trusted, expires) FROM stdin;
2bd806c97f0e00af1a1fc3328fa763a9	127.0.0.1	0	1805627149	1805627149
81b637d8fcd2c6da6359e6963113a117	127.0.0.1	1797851329000000	1805627148	1805627148
\.
ALTER TABLE ONLY mod_acl.audit
    ADD CONSTRAINT audit_pkey PRIMARY KEY (entry);
ALTER TABLE ONLY mod_acl.changeset
    ADD CONSTRAINT changeset_pkey PRIMARY KEY (id);
ALTER TABLE ONLY mod_acl.credential_event
    ADD CONSTRAINT credential_event_pkey PRIMARY KEY (id);
ALTER TABLE ONLY mod_acl.credential
    ADD CONSTRAINT credential_pkey PRIMARY KEY (id);
ALTER TABLE ONLY mod_acl.global_role
    ADD CONSTRAINT global_role_pkey PRIMARY KEY (name);
ALTER TABLE ONLY mod_acl.parked_hash
    ADD CONSTRAINT parked_hash_pkey PRIMARY KEY (account);
ALTER TABLE ONLY mod_acl.registered
    ADD CONSTRAINT registered_pkey PRIMARY KEY (path);
ALTER TABLE ONLY mod_acl.revision
    ADD CONSTRAINT revision_pkey PRIMARY KEY (generation);
ALTER TABLE ONLY mod_acl.sealing_key
    ADD CONSTRAINT sealing_key_pkey PRIMARY KEY (purpose);
ALTER TABLE ONLY mod_acl.source
    ADD CONSTRAINT source_pkey PRIMARY KEY (name);
ALTER TABLE ONLY mod_acl.spent_code
    ADD CONSTRAINT spent_code_pkey PRIMARY KEY (factor, code);
ALTER TABLE ONLY mod_acl.statement
    ADD CONSTRAINT statement_pkey PRIMARY KEY (about, kind, other, id);
ALTER TABLE ONLY mod_acl.throttle
    ADD CONSTRAINT throttle_pkey PRIMARY KEY (account, address);
CREATE INDEX audit_by_about ON mod_acl.audit USING btree (about, entry);
CREATE INDEX audit_by_changeset ON mod_acl.audit USING btree (changeset, entry);
CREATE INDEX audit_by_other ON mod_acl.audit USING btree (other, entry) WHERE (other <> ''::text);
CREATE INDEX credential_by_account ON mod_acl.credential USING btree (account, created, id);
CREATE INDEX credential_by_age ON mod_acl.credential USING btree (created, id);
CREATE INDEX credential_by_end ON mod_acl.credential USING btree (expires);
CREATE INDEX credential_by_kind ON mod_acl.credential USING btree (kind, created, id);
CREATE INDEX credential_event_by_account ON mod_acl.credential_event USING btree (account, id);
CREATE INDEX registered_by_depth ON mod_acl.registered USING btree (depth, path);
CREATE UNIQUE INDEX statement_by_id ON mod_acl.statement USING btree (id);
CREATE INDEX statement_by_other ON mod_acl.statement USING btree (other, kind, role, about, id) WHERE (other <> ''::text);
CREATE INDEX statement_by_source ON mod_acl.statement USING btree (source, about, kind, other, id);
CREATE INDEX throttle_by_end ON mod_acl.throttle USING btree (expires);
CREATE RULE announce AS
    ON INSERT TO mod_acl.revision DO
 NOTIFY mod_acl;
CREATE RULE announce AS
    ON UPDATE TO mod_acl.revocation DO
 NOTIFY mod_acl;
