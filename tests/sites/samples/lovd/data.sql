-- An invented LOVD3 site, with the columns that the recipe's lookups read.
CREATE TABLE lovd_users (id INT(5) UNSIGNED ZEROFILL PRIMARY KEY, username VARCHAR(20), level TINYINT,
    login_attempts TINYINT, password CHAR(50), name VARCHAR(75), email TEXT);
INSERT INTO lovd_users (id, username, level, login_attempts) VALUES
    (0, '', 0, 9), (1, 'admin', 9, 0), (2, 'manager', 7, 0), (3, 'deputy', 7, 0), (4, 'Curator', 1, 0),
    (5, 'collaborator', 1, 0), (6, 'owner', 1, 0), (7, 'typist', 1, 0), (8, 'reader', 1, 0), (9, 'writer', 1, 0),
    (10, 'locked', 1, 3);
CREATE TABLE lovd_colleagues (userid_from INT, userid_to INT, allow_edit BOOLEAN);
INSERT INTO lovd_colleagues VALUES (6, 8, 0), (6, 9, 1), (10, 8, 0), (7, 5, 1);
CREATE TABLE lovd_genes (id VARCHAR(25) PRIMARY KEY, allow_download BOOLEAN);
INSERT INTO lovd_genes VALUES ('BRCA1', 0), ('HLA-A', 1);
CREATE TABLE lovd_users2genes (userid INT, geneid VARCHAR(25), allow_edit BOOLEAN);
INSERT INTO lovd_users2genes VALUES (4, 'BRCA1', 1), (5, 'BRCA1', 0);
CREATE TABLE lovd_transcripts (id INT PRIMARY KEY, geneid VARCHAR(25));
INSERT INTO lovd_transcripts VALUES (1, 'BRCA1'), (2, 'HLA-A');
CREATE TABLE lovd_genes2diseases (geneid VARCHAR(25), diseaseid INT);
INSERT INTO lovd_genes2diseases VALUES ('BRCA1', 1);
CREATE TABLE lovd_variants (id INT(10) UNSIGNED ZEROFILL PRIMARY KEY, statusid TINYINT, owned_by INT, created_by INT);
INSERT INTO lovd_variants VALUES (11, 7, 0, 0), (12, 1, 6, 7), (13, NULL, 10, 10);
CREATE TABLE lovd_variants_on_transcripts (id INT, transcriptid INT);
INSERT INTO lovd_variants_on_transcripts VALUES (11, 2), (12, 1), (12, 2);
CREATE TABLE lovd_individuals (id INT PRIMARY KEY, statusid TINYINT, owned_by INT, created_by INT);
INSERT INTO lovd_individuals VALUES (21, 2, 6, 6), (22, 9, 7, 7);
CREATE TABLE lovd_screenings (id INT PRIMARY KEY, individualid INT, owned_by INT, created_by INT);
INSERT INTO lovd_screenings VALUES (31, 21, 6, 6), (32, 22, 7, 7);
CREATE TABLE lovd_screenings2variants (screeningid INT, variantid INT);
INSERT INTO lovd_screenings2variants VALUES (31, 12);
CREATE TABLE lovd_phenotypes (id INT PRIMARY KEY, individualid INT, statusid TINYINT, owned_by INT, created_by INT);
INSERT INTO lovd_phenotypes VALUES (41, 21, 4, 6, 6);
