<entities version="1.0">
  <entity id="sales" name="Café 表示" type="group"/>
  <entity id="audit" type="group"/>
  <entity id="interns" type="group"/>
  <entity id="u1" name="First" type="user">
    <memberof id="sales"/>
    <memberof id="audit"/>
    <memberof id="interns"/>
  </entity>
  <entity id="u1" name="Renamed">
    <removememberof id="audit"/>
  </entity>
  <removeentity id="interns"/>
  <entity id="interns" type="group"/>
</entities>
