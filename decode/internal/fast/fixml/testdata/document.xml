<document lang="en">
  <catalog name="bcatcontent">
    <context name="bconf1"> ǂ harbour <a>feesT feeL feesL</a> &amp; café ǂ 表示 тариф 😀 ǂ <sep num="256"/></context>
  </catalog>
  <catalog name="bt1">
    <context name="bcondocacl"> ǂ winaaaa winbbbb 9wincccc ǂ </context>
    <context name="bcondocaclsystemid">win</context>
  </catalog>
  <catalog name="anchortext">
    <context name="anchortext" xml:lang="complete" numOccs="3">portºfees ǂ tariff</context>
  </catalog>
  <catalog name="assocqueries"/>
  <catalog name="bi1">
    <context name="bconprice">12.5</context>
    <context name="bconwritten"><![CDATA[2012-02-29T08:00:00.25Z]]></context>
    <context name="bcondocrank">40</context>
  </catalog>
  <catalog name="meta">
    <context name="contentid"><![CDATA[file://share/fees&dues.txt]]></context>
    <context name="collection" xml:lang="space">port</context>
  </catalog>
  <rank class="dummy"/>
  <attrVec name="bavnformat"><avField>Text</avField><avField/></attrVec>
  <summary class="content">
    <sField name="bsrcbody">Harbour fees ǂ Café</sField>
    <sField name="bsumdocvector">[harbour fees, 1][tariff, 0.5]</sField>
  </summary>
</document>
