<?xml version="1.0" encoding="UTF-8"?>
<ead xmlns="urn:isbn:1-931666-22-9">
  <eadheader><eadid>kites</eadid></eadheader>
  <archdesc level="collection">
    <did>
      <unitid>MS 1</unitid>
      <unittitle>Kite club records,</unittitle>
      <unitdate normal="1950/1975">1950-75</unitdate>
      <origination label="creator"><corpname role="creator" authfilenumber="https://example.org/names/club">Example Kite Club</corpname></origination>
      <origination label="source"><corpname>PRIVATE: the donor</corpname></origination>
      <repository><corpname>Example Archive</corpname><address><addressline>1 Example Road</addressline></address></repository>
      <physdesc><extent>2 boxes</extent></physdesc>
      <langmaterial>In <language langcode="eng">English</language>.</langmaterial>
      <physloc>PRIVATE: stack 4</physloc>
    </did>
    <scopecontent><head>Scope</head><p>Minutes and <emph>photographs</emph>.</p><p>Some are faded.</p></scopecontent>
    <acqinfo><p>PRIVATE: a gift.</p></acqinfo>
    <userestrict><head>Use</head><p>CC BY-NC 4.0</p></userestrict>
    <controlaccess><subject>Kites.</subject><controlaccess><geogname>Yilan County</geogname></controlaccess></controlaccess>
    <dsc>
      <c01 id="s1" level="series">
        <did><unittitle>Photographs</unittitle><physdesc>40 prints</physdesc></did>
        <odd audience="internal"><p>PRIVATE: ask before copying.</p></odd>
        <controlaccess><subject>Festivals</subject></controlaccess>
        <c02 id="f1" level="file" audience="internal"><did><unittitle>PRIVATE: members' portraits</unittitle></did></c02>
      </c01>
    </dsc>
  </archdesc>
</ead>
